"""Do two models agree?"""
