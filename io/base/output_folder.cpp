#include "io/base/output_folder.h"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <set>
#include <sstream>
#include <system_error>
#include <utility>

#include "core/error.h"
#include "core/setting.h"
#include "io/base/strings.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

/// In each sub-folder that we write: the list of its files.
constexpr std::string_view kManifest = ".boresight-files";

/// `choose` is that verb, with what goes before it.
std::string another_folder(const std::string& choose = "Choose") {
  return choose + " another output folder with " + setting("output");
}

/// With links followed, as far as the path exists.
fs::path resolved(const fs::path& path) {
  std::error_code error;
  fs::path real = fs::weakly_canonical(fs::absolute(path, error), error);
  if (error) return path;
  return real.has_filename() ? real : real.parent_path();
}

bool is_within(const fs::path& inner, const fs::path& outer) {
  return std::mismatch(outer.begin(), outer.end(), inner.begin(), inner.end()).first == outer.end();
}

std::set<std::string> files_below(const fs::path& folder) {
  std::set<std::string> names;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    if (entry.is_symlink() || !entry.is_directory()) {
      names.insert(entry.path().lexically_relative(folder));
    }
  }
  names.erase(std::string(kManifest));
  return names;
}

std::set<std::string> files_not_in_manifest(const fs::path& folder) {
  std::set<std::string> names = files_below(folder);
  if (is_present(folder / kManifest)) {
    std::istringstream manifest(read_bytes(folder / kManifest, std::size_t{1} << 30));
    for (std::string line; std::getline(manifest, line);) names.erase(line);
  }
  return names;
}

void write_manifest(const fs::path& folder) {
  std::string lines;
  for (const std::string& name : files_below(folder)) lines += name + '\n';
  write_bytes(folder / kManifest, lines);
}

Error cannot_write(const fs::path& path, const std::error_code& error) {
  return {path, "cannot write here: " + to_lower(error.message()),
          another_folder("Check the permissions and the free space, or choose")};
}

}  // namespace

OutputFolder::OutputFolder(fs::path folder, std::span<const fs::path> inputs,
                           const std::vector<std::string>& planned)
    : folder_(std::move(folder)), inputs_(inputs.begin(), inputs.end()) {
  if (folder_.empty())
    throw Error("", "the output folder has no name", "Name one with " + setting("output"));
  if (is_present(folder_) && !is_folder(folder_)) {
    throw Error(folder_, "this is a file, not a folder", another_folder());
  }
  std::erase(inputs_, fs::path());
  const fs::path real = resolved(folder_);
  for (const fs::path& input : inputs_) {
    if (is_present(input) &&
        (real == resolved(input) || is_within(real, resolved(input / "mav0")))) {
      throw Error(folder_, "this folder is part of the input, which is never written to",
                  another_folder());
    }
  }
  try {
    for (const std::string& name : planned) check_replaceable(name);
    make_staging_folder();
  } catch (const fs::filesystem_error& error) {
    clean_up();
    throw cannot_write(folder_, error.code());
  }
}

void OutputFolder::make_staging_folder() {
  const fs::path real = resolved(folder_);
  for (fs::path above = real; above.has_relative_path() && !is_present(above);
       above = above.parent_path()) {
    created_.push_back(above);
  }
  fs::create_directories(folder_);
  std::string pattern = folder_ / ".boresight-unfinished-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) {
    throw fs::filesystem_error("mkdtemp", std::error_code(errno, std::generic_category()));
  }
  staging_ = pattern;
  fs::create_directory(staging_ / "new");
  fs::create_directory(staging_ / "old");
}

void OutputFolder::clean_up() const noexcept {
  std::error_code ignored;
  if (!staging_.empty()) fs::remove_all(staging_, ignored);
  // This leaves a folder that holds anything.
  for (const fs::path& folder : created_) {
    if (is_folder(folder)) fs::remove(folder, ignored);
  }
}

void OutputFolder::check_replaceable(const std::string& name) const {
  const fs::path target = folder_ / name;
  if (!is_present(target)) return;
  const fs::path real = resolved(target);
  for (const fs::path& input : inputs_) {
    if (is_within(resolved(input), real) || resolved(input / "mav0") == real) {
      throw Error(target, fmt::format("writing this would replace the input {}", input.native()),
                  another_folder());
    }
  }
  if (!is_folder(target)) return;
  const std::set<std::string> foreign = files_not_in_manifest(target);
  if (!foreign.empty()) {
    throw Error(
        target,
        fmt::format("writing this would remove files that Boresight did not write, such as {}",
                    in_quotes(*foreign.begin())),
        another_folder("Move them away, or choose"));
  }
}

fs::path OutputFolder::staged(std::string_view name) const {
  const fs::path relative(name);
  const auto is_dots = [](const fs::path& part) { return part == "." || part == ".."; };
  if (!relative.has_filename() || relative.is_absolute() ||
      std::any_of(relative.begin(), relative.end(), is_dots) || printable(name) != name) {
    throw Error(folder_, in_quotes(name) + " is not a name for a file inside this folder",
                "Use a plain name");
  }
  return staging_ / "new" / relative;
}

void OutputFolder::write(std::string_view name, std::string_view content) const {
  const fs::path file = staged(name);
  try {
    write_bytes(file, content);
  } catch (const Error& error) {
    throw Error(folder_ / name, error.cause(), error.remedy());
  }
}

void OutputFolder::write(std::span<const NamedFile> files) const {
  for (const NamedFile& file : files) write(file.name, file.content);
}

std::vector<std::string> OutputFolder::commit() {
  std::vector<std::string> names;
  try {
    for (const fs::path& entry : list_folder(staging_ / "new")) {
      names.push_back(entry.filename());
      check_replaceable(names.back());
      if (is_folder(entry)) write_manifest(entry);
    }
    // Last, so that whoever waits for the summary finds the rest.
    std::stable_partition(names.begin(), names.end(),
                          [](const auto& name) { return name != "summary.json"; });
    for (const std::string& name : names) {
      const fs::path target = folder_ / name;
      // Renaming replaces a file at a stroke, but not a folder.
      if (is_present(target) && (is_folder(target) || is_folder(staged(name)))) {
        fs::rename(target, staging_ / "old" / name);
      }
      fs::rename(staged(name), target);
    }
  } catch (const fs::filesystem_error& error) {
    throw cannot_write(folder_, error.code());
  }
  created_.clear();
  clean_up();
  return names;
}

}  // namespace boresight::io
