FILE_TYPES = ("csv",)
