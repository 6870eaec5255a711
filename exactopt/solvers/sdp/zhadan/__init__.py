"""The methods of V. G. Zhadan. They work in floats or Arb; what they reach is proved like any other iterate."""
