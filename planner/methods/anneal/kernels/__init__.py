"""The compiled code. A change to any file in this folder has it all compiled anew."""
