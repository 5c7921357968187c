#include "io/base/files.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "core/error.h"
#include "io/base/strings.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, CloseFile>;

std::string last_error() {
  return to_lower(std::generic_category().message(errno));
}

Error write_error(const fs::path& path) {
  return {path, "cannot write it: " + last_error(),
          "Check the folder's permissions and the free space"};
}

bool write_and_close(File file, std::string_view content) {
  return file && std::fwrite(content.data(), 1, content.size(), file.get()) == content.size() &&
         std::fclose(file.release()) == 0;
}

}  // namespace

int open_for_reading(const fs::path& path) {
  if (is_folder(path)) throw Error(path, "this is a folder, not a file", "Name a file");
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor >= 0) return descriptor;
  if (errno == ENOENT) throw Error(path, "there is no such file", "Check the path");
  throw Error(path, "cannot read it: " + last_error(), "Check the path and permissions");
}

std::string first_bytes(const fs::path& path, std::size_t count) {
  std::error_code ignored;
  const File file(fs::is_regular_file(path, ignored) ? std::fopen(path.c_str(), "rb") : nullptr);
  std::string bytes(count, '\0');
  bytes.resize(file ? std::fread(bytes.data(), 1, count, file.get()) : 0);
  return bytes;
}

void check_file_size(const fs::path& path, std::size_t size, std::size_t max_bytes) {
  if (size <= max_bytes) return;
  throw Error(path, fmt::format("it is larger than the limit of {} MiB", max_bytes >> 20),
              "Check that this is the file you meant");
}

std::string read_bytes(const fs::path& path, std::size_t max_bytes) {
  const File file(::fdopen(open_for_reading(path), "rb"));
  if (!file) throw std::bad_alloc();
  std::string content;
  std::error_code has_no_size;  // A pipe, for one.
  if (const std::size_t size = fs::file_size(path, has_no_size); !has_no_size) {
    check_file_size(path, size, max_bytes);
    content.reserve(size);
  }
  std::array<char, 1 << 16> block;
  while (std::feof(file.get()) == 0) {
    content.append(block.data(), std::fread(block.data(), 1, block.size(), file.get()));
    if (std::ferror(file.get()) != 0) {
      throw Error(path, "cannot read it: " + last_error(), "Check the disk that holds it");
    }
    check_file_size(path, content.size(), max_bytes);
  }
  return content;
}

void write_bytes(const fs::path& path, std::string_view content) {
  std::error_code reported_below;
  fs::create_directories(path.parent_path(), reported_below);
  if (!write_and_close(File(std::fopen(path.c_str(), "wb")), content)) throw write_error(path);
}

void replace_file(const fs::path& path, std::string_view content) {
  const fs::path hidden =
      path.parent_path() / fmt::format(".{}.{}", path.filename().native(), ::getpid());
  std::error_code error;
  try {
    write_bytes(hidden, content);
    if (std::rename(hidden.c_str(), path.c_str()) != 0) throw write_error(path);
  } catch (const Error& fault) {
    fs::remove(hidden, error);
    throw Error(path, fault.cause(), fault.remedy());
  }
}

void append_bytes(const fs::path& path, std::string_view content) {
  std::error_code error;
  const std::size_t size = fs::file_size(path, error);
  File file(error ? nullptr : std::fopen(path.c_str(), "ab"));
  if (write_and_close(std::move(file), content)) return;
  const int cause = errno;
  if (!error) fs::resize_file(path, size, error);
  errno = cause;
  throw write_error(path);
}

std::vector<fs::path> list_folder(const fs::path& folder) {
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    std::string name = entry->path().filename();
    if (!name.starts_with('.')) names.push_back(std::move(name));
  }
  if (error) {
    throw Error(folder, "cannot list it: " + to_lower(error.message()),
                "Check the path and permissions");
  }
  std::ranges::sort(names, natural_less);
  std::vector<fs::path> entries;
  entries.reserve(names.size());
  for (const std::string& name : names) entries.push_back(folder / name);
  return entries;
}

fs::path find_entry(const fs::path& folder, const std::function<bool(const std::string&)>& test) {
  std::string first;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (!name.starts_with('.') && test(to_lower(name)) &&
        (first.empty() || natural_less(name, first)))
      first = name;
  }
  return first.empty() ? fs::path() : folder / first;
}

fs::path folder_of(const fs::path& file) {
  return file.has_parent_path() ? file.parent_path() : ".";
}

bool is_same_file(const fs::path& a, const fs::path& b) {
  std::error_code ignored;
  return fs::equivalent(a, b, ignored);
}

bool is_present(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored);
}

bool is_folder(const fs::path& path) {
  std::error_code ignored;
  return fs::is_directory(path, ignored);
}

std::string base_name(const fs::path& path) {
  std::error_code ignored;
  const fs::path whole = fs::absolute(path, ignored).lexically_normal();
  return whole.has_filename() ? whole.filename() : whole.parent_path().filename();
}

}  // namespace boresight::io
