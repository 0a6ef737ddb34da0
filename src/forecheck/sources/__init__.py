"""Publishers' data, and the store of its snapshots."""
