#include "io/text/text_file.h"

#include "core/error.h"
#include "io/files.h"

namespace boresight {

std::string read_text(const std::filesystem::path& path, std::size_t max_bytes) {
  std::string text = read_bytes(path, max_bytes);
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) {
    throw Error(path, "it is UTF-16 text", "Save it as UTF-8");
  }
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  return text;
}

}  // namespace boresight
