"""Network Rail's train describer (TD) feed, as codecs with no I/O."""
