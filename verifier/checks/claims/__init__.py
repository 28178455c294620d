"""Does the model keep its promises?"""
