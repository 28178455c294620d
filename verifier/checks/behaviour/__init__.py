"""Does the model do, on sampled instances, what no model of its kind should?"""
