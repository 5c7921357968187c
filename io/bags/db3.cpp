// rosbag2's SQLite storage: a table of topics, and one of messages.

#include <fmt/format.h>
#include <sqlite3.h>

#include <algorithm>
#include <optional>

#include "core/error.h"
#include "io/bags/db3_pages.h"
#include "io/bags/decompress.h"
#include "io/base/field_cursor.h"
#include "io/base/files.h"
#include "io/base/limits.h"
#include "io/base/strings.h"

namespace boresight::io::bags {
namespace {

struct SqliteClose {
  void operator()(sqlite3* database) const { sqlite3_close_v2(database); }
  void operator()(sqlite3_stmt* statement) const { sqlite3_finalize(statement); }
  void operator()(sqlite3_blob* blob) const { sqlite3_blob_close(blob); }
};
template <class Handle>
using Sqlite = std::unique_ptr<Handle, SqliteClose>;

/// A recorder that died leaves its last messages in a log beside the file.
bool has_write_ahead_log(const std::filesystem::path& path) {
  return !first_bytes(path.native() + "-wal", 1).empty();
}

/// Even to read, SQLite would make lock files beside the recording, unless it is opened so.
Sqlite<sqlite3> open_untouched(const std::filesystem::path& path) {
  std::string uri = "file:";
  for (const char c : path.native()) uri += fmt::format("%{:02X}", static_cast<std::uint8_t>(c));
  uri += has_write_ahead_log(path) ? "?vfs=unix-none" : "?immutable=1";
  sqlite3* opened = nullptr;
  const int status = sqlite3_open_v2(
      uri.c_str(), &opened, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, nullptr);
  Sqlite<sqlite3> database(opened);
  if (status != SQLITE_OK) throw Malformed(sqlite3_errstr(status));
  sqlite3_db_config(opened, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
  // A file could bring queries of its own, which need never end.
  sqlite3_db_config(opened, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr);
  sqlite3_db_config(opened, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, nullptr);
  sqlite3_drop_modules(opened, nullptr);
  // This one lets it open a file that is shorter than its header says.
  sqlite3_db_config(opened, SQLITE_DBCONFIG_WRITABLE_SCHEMA, 1, nullptr);
  sqlite3_exec(opened, "PRAGMA locking_mode=EXCLUSIVE; PRAGMA cell_size_check=ON", nullptr, nullptr,
               nullptr);
  return database;
}

Sqlite<sqlite3_stmt> prepare_query(sqlite3* database, const char* query) {
  sqlite3_stmt* statement = nullptr;
  if (sqlite3_prepare_v2(database, query, -1, &statement, nullptr) != SQLITE_OK) {
    throw Malformed(printable(sqlite3_errmsg(database)));
  }
  return Sqlite<sqlite3_stmt>(statement);
}

std::string text_column(sqlite3_stmt* row, int column) {
  const auto* const text = static_cast<const char*>(sqlite3_column_blob(row, column));
  return text == nullptr ? "" : std::string(text, sqlite3_column_bytes(row, column));
}

/// Reads a message's first bytes without fetching the rest.
class BlobSource : public MessageSource {
 public:
  explicit BlobSource(const std::filesystem::path& path) : database_(open_untouched(path)) {}

  std::string_view read(const MessagePlace& place, std::size_t most) override {
    const auto row = static_cast<sqlite3_int64>(place.offset);
    if (!blob_ || sqlite3_blob_reopen(blob_.get(), row) != SQLITE_OK) {
      sqlite3_blob* opened = nullptr;
      sqlite3_blob_open(database_.get(), "main", "messages", "data", row, 0, &opened);
      blob_.reset(opened);
    }
    bytes_.resize(std::min<std::size_t>(place.size, most));
    if (!blob_ || sqlite3_blob_read(blob_.get(), bytes_.data(), static_cast<int>(bytes_.size()),
                                    0) != SQLITE_OK) {
      throw Malformed("its pages are damaged");
    }
    return bytes_;
  }

 private:
  Sqlite<sqlite3> database_;
  Sqlite<sqlite3_blob> blob_;
  std::string bytes_;
};

class Db3Bag : public BagFile {
 public:
  Db3Bag(const std::filesystem::path& path, const std::string& name)
      : BagFile(name), path_(std::filesystem::absolute(path)), file_(path, name) {}

  void scan(const Visitor& visit, Findings& findings, const Progress& progress) override {
    try {
      const Sqlite<sqlite3> database = open_untouched(path_);
      read_topics(database.get());
      const Db3Pages pages(file_);
      const bool is_cut = pages.is_cut() && !has_write_ahead_log(path_);
      if (!is_cut && are_rows_whole(database.get(), progress)) {
        scan_rows(database.get(), visit, progress);
        return;
      }
      pages_.emplace(pages);
      const std::size_t count = scan_pages(visit, progress);
      findings.push_back(is_cut ? cut_short(count)
                                : damaged("all but " + count_of(count, "message")));
    } catch (const Malformed& fault) {
      throw Error(name(), fmt::format("cannot read it as a ROS 2 bag ({})", fault.what()),
                  "Check that this is the file you meant, and that it was copied whole");
    }
  }

  /// It takes no lock, since a recorder that meets one gives up. So it may find the pages in the
  /// middle of a write, and then leaves the rest for the next call.
  bool scan_appended(const Visitor& visit, const Progress& progress) override {
    try {
      const Sqlite<sqlite3> database = open_untouched(path_);
      read_topics(database.get());
      BlobSource source(path_);
      const auto row = prepare_query(database.get(),
                                     fmt::format("{} WHERE rowid > {}", kRows, last_row_).c_str());
      while (sqlite3_step(row.get()) == SQLITE_ROW) {
        progress.throw_if_cancelled();
        const Message message = message_in(row.get());
        const std::int64_t id = sqlite3_column_int64(row.get(), 0);
        if (id <= last_row_ || !topics().contains(message.channel)) break;
        visit(message, source);
        last_row_ = id;
      }
    } catch (const Malformed&) {
      return false;
    }
    return false;  // Only the folder's metadata.yaml tells that it was closed.
  }

  std::unique_ptr<MessageSource> open_messages() const override {
    return pages_ ? pages_->open_messages() : std::make_unique<BlobSource>(path_);
  }

 private:
  static constexpr const char* kRows =
      "SELECT rowid, topic_id, timestamp, length(data) FROM messages NOT INDEXED";

  void read_topics(sqlite3* database) {
    const auto row =
        prepare_query(database, "SELECT id, name, type, serialization_format FROM topics");
    while (sqlite3_step(row.get()) == SQLITE_ROW) {
      const bool is_cdr = text_column(row.get(), 3) == "cdr";
      add_topic(sqlite3_column_int(row.get(), 0),
                {text_column(row.get(), 1), text_column(row.get(), 2),
                 is_cdr ? Serialisation::kCdr : Serialisation::kOther});
    }
  }

  /// Counts them too. A row takes several bytes, so more rows than bytes are pages in a loop.
  bool are_rows_whole(sqlite3* database, const Progress& progress) {
    const auto row = prepare_query(database, kRows);
    const std::uint64_t most = file_.size() + (has_write_ahead_log(path_) ? 1U << 30 : 0);
    int status = SQLITE_OK;
    while (rows_ < most && (status = sqlite3_step(row.get())) == SQLITE_ROW) {
      progress.throw_if_cancelled();
      ++rows_;
    }
    return status == SQLITE_DONE;
  }

  /// A row of kRows.
  Message message_in(sqlite3_stmt* row) const {
    const auto column = [&](int at) { return sqlite3_column_int64(row, at); };
    const auto size = static_cast<std::uint64_t>(column(3));
    if (size > limits::kBlockBytes) throw block_too_large(name(), "message", size);
    return {static_cast<std::uint32_t>(column(1)),
            column(2),
            {static_cast<std::uint64_t>(column(0)), 0, static_cast<std::uint32_t>(size)}};
  }

  void scan_rows(sqlite3* database, const Visitor& visit, const Progress& progress) const {
    BlobSource source(path_);
    const auto row = prepare_query(database, kRows);
    for (std::size_t i = 0; i < rows_ && sqlite3_step(row.get()) == SQLITE_ROW; ++i) {
      const Message message = message_in(row.get());
      tell(i, rows_, progress);
      if (topics().contains(message.channel)) visit(message, source);
    }
  }

  std::size_t scan_pages(const Visitor& visit, const Progress& progress) const {
    const std::vector<Message> messages = pages_->find_messages(progress);
    const std::unique_ptr<MessageSource> source = pages_->open_messages();
    std::size_t count = 0;
    for (const Message& message : messages) {
      if (!topics().contains(message.channel)) continue;
      tell(count++, messages.size(), progress);
      visit(message, *source);
    }
    return count;
  }

  static void tell(std::size_t done, std::size_t all, const Progress& progress) {
    if (done % 64 != 0) return;
    progress.update("Reading", static_cast<double>(done) / static_cast<double>(all));
  }

  std::filesystem::path path_;
  OpenFile file_;
  std::size_t rows_ = 0;
  std::int64_t last_row_ = -1;     ///< Of those that scan_appended() has passed on.
  std::optional<Db3Pages> pages_;  ///< If SQLite could not reach every row.
};

}  // namespace

std::unique_ptr<BagFile> open_db3(const std::filesystem::path& path, const std::string& name) {
  return std::make_unique<Db3Bag>(path, name);
}

}  // namespace boresight::io::bags
