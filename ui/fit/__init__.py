"""The pages of the Fit tab."""
