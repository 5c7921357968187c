#include "io/base/byte_source.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "core/error.h"
#include "io/base/files.h"
#include "io/base/strings.h"

namespace boresight::io {

OpenFile::OpenFile(const std::filesystem::path& path, std::string name)
    : name_(std::move(name)), descriptor_(open_for_reading(path)) {
  remeasure();
}

void OpenFile::remeasure() {
  size_ = std::max<off_t>(::lseek(descriptor_, 0, SEEK_END), 0);
}

OpenFile::~OpenFile() {
  ::close(descriptor_);
}

void OpenFile::read(std::uint64_t offset, std::size_t count, std::string& bytes) const {
  bytes.resize(offset < size_ ? std::min(count, size_ - offset) : 0);
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t got =
        ::pread(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (got < 0 && errno == EINTR) continue;
    if (got < 0) {
      throw Error(name_, "cannot read it: " + to_lower(std::generic_category().message(errno)),
                  "Check the disk that holds it");
    }
    if (got == 0) bytes.resize(done);
    done += got;
  }
}

std::string_view ByteSource::read(std::uint64_t offset, std::uint64_t count) {
  // Enough for many small records, and little beside an image that is only skipped.
  constexpr std::uint64_t kLeastWindow = 1 << 14;
  if (offset >= size()) return {};
  count = std::min(count, size() - offset);
  if (offset < window_start_ || offset + count > window_start_ + window_.size()) {
    file_->read(offset, std::max(count, kLeastWindow), window_);
    window_start_ = offset;
  }
  return std::string_view{window_}.substr(offset - window_start_, count);
}

}  // namespace boresight::io
