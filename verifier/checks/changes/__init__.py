"""What has changed between two versions, and does it matter?

Equal parts cancel first. `statements` does that in the tree, for all data, and `instances` in the
matrix. Then each family that differs is asked two things: whether it rejects a solution of the old
version, and whether the old family rejects one of the new.
"""
