#include "io/text/text_file.h"

#include <fmt/format.h>
#include <zlib.h>

#include <boost/locale/encoding_utf.hpp>
#include <utility>

#include "core/error.h"
#include "io/base/field_cursor.h"
#include "io/base/files.h"

namespace boresight::io {
namespace {

void blank_code_fences(std::string& text) {
  const std::size_t first = text.find_first_not_of(" \n");
  if (first == std::string::npos || text.compare(first, 3, "```") != 0) return;
  text.erase(first, text.find('\n', first) - first);
  if (const std::size_t last = text.rfind("\n```"); last != std::string::npos) text.erase(last + 1);
}

}  // namespace

TextStream::TextStream(const std::filesystem::path& path, std::size_t max_bytes)
    : path_(path), max_bytes_(max_bytes), file_(gzdopen(open_for_reading(path), "rb"), gzclose) {
  if (!file_) throw std::bad_alloc();
}

bool TextStream::read_block() {
  constexpr unsigned kBlock = 1 << 16;
  const std::size_t kept = undecoded_.size();
  undecoded_.resize(kept + kBlock);
  const int count = gzread(file_.get(), undecoded_.data() + kept, kBlock);
  int status = Z_OK;
  gzerror(file_.get(), &status);
  was_cut_ = status == Z_BUF_ERROR;
  if (count < 0) {
    throw Error(path_, status == Z_ERRNO ? "cannot read it" : "its gzipped data are damaged",
                "Copy it again from its source");
  }
  undecoded_.resize(kept + count);
  bytes_read_ += count;
  check_file_size(path_, bytes_read_, max_bytes_);
  return count > 0;
}

void TextStream::recognise_encoding() {
  using namespace std::string_view_literals;
  const std::string_view start = undecoded_;
  if (start.starts_with("\xFF\xFE\0\0"sv) || start.starts_with("\0\0\xFE\xFF"sv)) {
    throw Error(path_, "it is UTF-32 text", "Save it as UTF-8");
  }
  if (start.starts_with("PK\3\4") || start.starts_with("\xD0\xCF\x11\xE0")) {
    throw Error(path_, "it is a workbook or an archive, not text", "Save it as CSV, or extract it");
  }
  // With no mark, UTF-16 shows by the zero beside each of the first two characters.
  const auto has_zeros_at = [&](std::size_t i) {
    return start.size() >= 4 && start[i] == 0 && start[i + 2] == 0 && start[1 - i] != 0 &&
           start[3 - i] != 0;
  };
  encoding_ = start.starts_with("\xFF\xFE") || has_zeros_at(1)   ? Encoding::kUtf16Little
              : start.starts_with("\xFE\xFF") || has_zeros_at(0) ? Encoding::kUtf16Big
                                                                 : Encoding::kUtf8;
}

std::string TextStream::decode_block() {
  if (encoding_ == Encoding::kUtf8) return std::exchange(undecoded_, {});
  FieldCursor fields(undecoded_,
                     encoding_ == Encoding::kUtf16Little ? std::endian::little : std::endian::big);
  std::u16string units;
  while (fields.left() >= 2) units += fields.take<char16_t>();
  // The first half of a surrogate pair waits for its second.
  if (!units.empty() && (units.back() & 0xFC00U) == 0xD800) units.pop_back();
  undecoded_.erase(0, 2 * units.size());
  return boost::locale::conv::utf_to_utf<char>(units);
}

bool TextStream::read_into(std::string& text) {
  if (!read_block()) return false;
  const bool is_first = encoding_ == Encoding::kUnknown;
  if (is_first) recognise_encoding();
  std::string piece = decode_block();
  if (is_first && piece.starts_with("\xEF\xBB\xBF")) piece.erase(0, 3);
  if (after_return_ || piece.find('\r') != std::string::npos) {
    std::size_t kept = 0;
    for (const char c : piece) {
      const bool was_after_return = std::exchange(after_return_, c == '\r');
      if (c != '\n' || !was_after_return) piece[kept++] = c == '\r' ? '\n' : c;
    }
    piece.resize(kept);
  }
  text += piece;
  return true;
}

std::optional<std::string_view> TextStream::next_line() {
  std::size_t end = lines_.find('\n', line_start_);
  while (end == std::string::npos) {
    lines_.erase(0, std::exchange(line_start_, 0));
    // A crash leaves zeros where the end of the file was to be.
    if (lines_.ends_with('\0')) lines_.erase(lines_.find_last_not_of('\0') + 2);
    if (lines_.size() > limits::kLineBytes) {
      throw Error(
          path_,
          fmt::format("it has a line longer than the limit of {} KiB", limits::kLineBytes >> 10),
          "Check that this is a table, with one sample on each line");
    }
    const std::size_t searched = lines_.size();
    if (!read_into(lines_)) break;
    end = lines_.find('\n', searched);
  }
  if (lines_.empty()) return std::nullopt;
  line_was_ended_ = end != std::string::npos;
  const std::string_view line = std::string_view{lines_}.substr(line_start_, end - line_start_);
  line_start_ = line_was_ended_ ? end + 1 : lines_.size();
  return line;
}

std::string read_text(const std::filesystem::path& path, std::size_t max_bytes) {
  TextStream stream(path, max_bytes);
  std::string text;
  while (stream.read_into(text)) {
  }
  if (stream.was_cut()) throw Error(path, "its gzipped data are cut short", "Copy it again");
  blank_code_fences(text);
  return text;
}

}  // namespace boresight::io
