"""What holds whichever one input is wrong: solutions that are each free of one, and the bound from them."""
