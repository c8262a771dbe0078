"""Optimum in Convex Hulls: tables in, numbers out."""
