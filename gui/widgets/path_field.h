#pragma once

#include <QComboBox>
#include <QString>
#include <QWidget>
#include <filesystem>
#include <functional>
#include <vector>

namespace boresight::gui {

/// A path to type, to browse for, or to pick among the recent ones.
class PathField : public QWidget {
 public:
  enum Browse { kFile = 1, kFolder = 2, kSeveral = 4 };

  /// `name` is also the key under which its recent paths are kept.
  PathField(const char* name, int browse, const QString& placeholder);

  std::vector<std::filesystem::path> paths() const;
  /// The first, or an empty one.
  std::filesystem::path path() const;
  void set_paths(const std::vector<std::filesystem::path>& paths);

  /// Adds what it holds to the recent ones.
  void remember();

  /// After typing ends or a choice is made.
  std::function<void()> on_change = [] {};

 private:
  void browse(bool folder);
  void settle();
  QString settings_key() const { return "recent/" + box_->objectName(); }

  QComboBox* box_ = new QComboBox;
  bool several_;
  QString settled_;
};

}  // namespace boresight::gui
