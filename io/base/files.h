#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace boresight::io {

/// A file that is yet to be written.
struct NamedFile {
  std::string name;
  std::string content;
};

/// A descriptor, which the caller closes. Throws Error.
int open_for_reading(const std::filesystem::path& path);

/// A file's first bytes, which tell its format; empty for a folder, a pipe or an unreadable file.
std::string first_bytes(const std::filesystem::path& path, std::size_t count);

/// Throws Error if `size` is over the limit.
void check_file_size(const std::filesystem::path& path, std::size_t size, std::size_t max_bytes);

/// The whole of a file. Throws Error if it is absent, unreadable or larger than `max_bytes`.
std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes);

/// Writes a file, and the folders that lead to it. Throws Error, also when the disk is full.
/// Results go through OutputFolder, so that they appear whole.
void write_bytes(const std::filesystem::path& path, std::string_view content);

/// Writes beside the file and renames, so that it is never seen in part. Throws Error.
void replace_file(const std::filesystem::path& path, std::string_view content);

/// Adds all of `content` to the end of a file that exists, or else none of it. Throws Error.
void append_bytes(const std::filesystem::path& path, std::string_view content);

/// A folder's entries in natural order, hidden ones left out. Throws Error.
std::vector<std::filesystem::path> list_folder(const std::filesystem::path& folder);

/// The first in natural order of a folder's entries whose name, in lower case, passes the test.
/// Empty if there is none, or if the folder cannot be listed.
std::filesystem::path find_entry(const std::filesystem::path& folder,
                                 const std::function<bool(const std::string&)>& test);

/// The folder that holds a file; "." for a bare name.
std::filesystem::path folder_of(const std::filesystem::path& file);

/// These follow links, and say no where std::filesystem would throw.
bool is_present(const std::filesystem::path& path);
bool is_folder(const std::filesystem::path& path);
bool is_same_file(const std::filesystem::path& a, const std::filesystem::path& b);

/// The last part of a path, also of "cam0/" and ".".
std::string base_name(const std::filesystem::path& path);

}  // namespace boresight::io
