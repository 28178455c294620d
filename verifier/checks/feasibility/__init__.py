"""Has the model an optimum, on the instance and on other data?"""
