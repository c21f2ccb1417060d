"""The broadcast UTC parameters: what was issued, uploaded, received from satellites and measured."""
