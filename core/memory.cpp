#include "core/memory.h"

#include <malloc.h>

namespace boresight::inline core {

void return_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace boresight::inline core
