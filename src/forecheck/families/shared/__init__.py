"""What several families share, beyond algorithms on arrays."""
