"""The methods of Strobl and Lasko, "Generalizing Clinical Trials with Convex Hulls", and their rivals."""
