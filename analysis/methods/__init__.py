"""The five published methods: numbers in, frozen results out."""
