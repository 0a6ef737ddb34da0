"""Beyond the papers: the macro study on the data that forecasters had."""
