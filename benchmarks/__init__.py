"""Times modelc beside its peers. Run `make bench`."""
