"""The versioned files: public parameters, transcripts, comparisons and sweeps."""
