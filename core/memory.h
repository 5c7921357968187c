#pragma once

namespace boresight::inline core {

/// For a program's main(). Images and covariances are freed and made again at every frame, and
/// handing them back to the system each time would cost a tenth of the run in page faults.
void keep_freed_memory();

/// Hands back what has been freed, and keeps less of it from now on. Each thread has a heap of its
/// own, so what one has freed would otherwise stay while another asks for more.
void return_free_memory();

}  // namespace boresight::inline core
