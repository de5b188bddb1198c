"""Edge coloring. A share is an int32 array with one row of two vertices for each edge."""
