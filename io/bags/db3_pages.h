#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "io/bags/bag_file.h"
#include "io/base/byte_source.h"

namespace boresight::io::bags {

/// The messages of a db3 file, found page by page. SQLite itself reaches rows from above, through
/// pages that it wrote later than them, so a cut would cost hundreds of images that precede it.
class Db3Pages {
 public:
  /// The file must outlive this. Throws Malformed.
  explicit Db3Pages(const OpenFile& file);

  /// Whether the file has fewer pages than its header says.
  bool is_cut() const { return is_cut_; }

  /// Those that are whole, in the order they were written. Throws Cancelled.
  std::vector<Message> find_messages(const Progress& progress) const;

  std::unique_ptr<MessageSource> open_messages() const;

 private:
  class Source;

  const OpenFile& file_;
  std::uint64_t page_size_ = 0;
  std::uint64_t usable_size_ = 0;  ///< Of each page.
  bool is_cut_ = false;
};

}  // namespace boresight::io::bags
