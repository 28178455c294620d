"""Cases, reports, the command line and the pytest helpers (`errata.testing`), on top of
`verifier`.
"""
