"""The policy's settings, with one module for each subject. `steering.policy.Policy` joins them."""
