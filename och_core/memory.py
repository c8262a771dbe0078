"""Stay within a cap on the address space, such as `ulimit -v` or a cluster's scheduler sets."""

import mmap
import os
import sys
from contextlib import suppress
from types import ModuleType

_POOL = "ARROW_DEFAULT_MEMORY_POOL"
_UNDER_A_GIGABYTE = 512 * 1024**2


def spare_address_space() -> None:
    """Arrow's own pool reserves a gigabyte for the first text in any table. The system's takes only what it needs."""
    if sys.platform != "linux" or _POOL in os.environ:
        return
    import resource

    cap, _ = resource.getrlimit(resource.RLIMIT_AS)
    if cap != resource.RLIM_INFINITY:
        os.environ[_POOL] = "system"
        # Arrow reads that as it is imported, which pandas may have done already.
        if arrow := sys.modules.get("pyarrow"):
            _change_pool(arrow, cap)


def _change_pool(arrow: ModuleType, cap: int) -> None:
    """Arrow keeps its own pool for small things. That settles for an eighth if it starts with no gigabyte to be had."""
    import psutil

    spare = cap - psutil.Process().memory_info().vms - _UNDER_A_GIGABYTE
    with suppress(OSError, OverflowError), mmap.mmap(-1, spare, mmap.MAP_PRIVATE, prot=0):
        arrow.allocate_buffer(1)
    arrow.set_memory_pool(arrow.system_memory_pool())
