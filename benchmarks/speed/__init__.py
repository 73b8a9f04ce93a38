"""Time, memory and file size, alone and beside other tools."""
