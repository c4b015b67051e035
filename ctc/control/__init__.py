"""The control area: the interlocking and traffic management, which know the railway by its reports alone."""
