"""Does every subscript exist, and has every statement a value?"""
