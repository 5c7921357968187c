#pragma once

namespace boresight::inline core {

/// Gives the system back the memory that has been freed. Each thread has a heap of its own, so what
/// one has freed would otherwise stay with the process while another asks for more.
void return_free_memory();

}  // namespace boresight::inline core
