#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace boresight::io {

/// A file that is read at any place, by any number of threads. It is not mapped into memory: that
/// would count it all against the process, and crash if the file shrank.
class OpenFile {
 public:
  /// `name` is for messages. Throws Error.
  OpenFile(const std::filesystem::path& path, std::string name);
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile();

  const std::string& name() const { return name_; }
  std::uint64_t size() const { return size_; }
  /// Takes in what was appended since it was opened. No other thread may be reading it.
  void remeasure();

  /// Fills `bytes` with `count` of them, or with fewer at the file's end. Throws Error.
  void read(std::uint64_t offset, std::size_t count, std::string& bytes) const;

 private:
  std::string name_;
  int descriptor_;
  std::uint64_t size_ = 0;
};

/// One thread's view of a file, or of bytes in memory.
class ByteSource {
 public:
  explicit ByteSource(const OpenFile& file) : file_(&file) {}
  explicit ByteSource(std::string bytes) : window_(std::move(bytes)) {}

  std::uint64_t size() const { return file_ != nullptr ? file_->size() : window_.size(); }

  /// Fewer than `count` at the end. They last until the next call.
  std::string_view read(std::uint64_t offset, std::uint64_t count);

 private:
  const OpenFile* file_ = nullptr;
  std::string window_;
  std::uint64_t window_start_ = 0;
};

}  // namespace boresight::io
