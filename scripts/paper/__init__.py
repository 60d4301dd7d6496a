"""The studies of Temmen et al., arXiv:2504.01575, redone through the public interface."""
