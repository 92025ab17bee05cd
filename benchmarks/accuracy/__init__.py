"""The accuracy of the best series on INMET's whole network. See docs/accuracy.md."""
