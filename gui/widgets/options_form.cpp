#include "gui/widgets/options_form.h"

#include <QCheckBox>
#include <QComboBox>
#include <QFormLayout>
#include <QLineEdit>
#include <optional>

#include "cli/shared/command.h"
#include "gui/shared/layout.h"
#include "gui/shared/text.h"
#include "gui/widgets/path_field.h"
#include "io/base/strings.h"

namespace boresight::gui {
namespace {

using FieldValues = std::optional<std::vector<std::string>>;

FieldValues typed_values(const QString& text, bool takes_several) {
  if (text.trimmed().isEmpty()) return std::nullopt;
  std::vector<std::string> words;
  for (const QString& word :
       takes_several ? text.split(' ', Qt::SkipEmptyParts) : QStringList{text.trimmed()})
    words.push_back(word.toStdString());
  return words;
}

}  // namespace

OptionsForm::OptionsForm(const std::string& command) {
  cli::Options options;
  cli::declare_command(command, options);
  auto* const sheet = new QWidget;
  auto* const form = new QFormLayout(sheet);
  for (const cli::Option& option : options.all()) {
    const Control control = control_for(command, option.long_name()).value();
    if (!control.is_in_form) continue;
    QWidget* const field = make_field(option, rows_.emplace_back(Row{control}));
    const QString help = qt(in_wizard_words(option.help));
    field->setToolTip("<p>" + help.toHtmlEscaped() + "</p>");
    field->setAccessibleDescription(help);
    form->addRow(qt(control.label), field);
  }
  setWidget(sheet);
  setWidgetResizable(true);
  setFocusPolicy(Qt::NoFocus);
  setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
}

QWidget* OptionsForm::make_field(const cli::Option& option, Row& row) {
  const char* const name = row.control.widget.c_str();
  const bool several = option.takes == cli::Option::Takes::kSeveral;
  const QString help = qt(in_wizard_words(option.help));
  const auto tell = [this] { on_change(); };
  if (option.takes == cli::Option::Takes::kNothing) {
    auto* const box = named(new QCheckBox, name);
    connect(box, &QCheckBox::toggled, this, tell);
    row.read = [box] { return box->isChecked() ? FieldValues(std::in_place) : std::nullopt; };
    return box;
  }
  if (option.takes_paths) {
    auto* const field =
        new PathField(name, PathField::kFile | (several ? PathField::kSeveral : 0), help);
    field->on_change = tell;
    row.read = [field]() -> FieldValues {
      const std::vector<std::filesystem::path> paths = field->paths();
      return paths.empty() ? std::nullopt : FieldValues(std::in_place, paths.begin(), paths.end());
    };
    return field;
  }
  if (option.allowed.empty()) {
    auto* const line = named(new QLineEdit, name);
    line->setPlaceholderText(help);
    connect(line, &QLineEdit::textChanged, this, tell);
    row.read = [line, several] { return typed_values(line->text(), several); };
    row.write = [line](const QString& text) { line->setText(text); };
    return line;
  }
  auto* const box = named(new QComboBox, name);
  box->addItem(option.default_text.empty() && !several ? "default" : qt(option.default_text));
  for (const std::string& choice : option.allowed) {
    if (choice != option.default_text) box->addItem(qt(choice));
  }
  // One for each camera can be typed.
  box->setEditable(several);
  box->setInsertPolicy(QComboBox::NoInsert);
  if (several) box->lineEdit()->setPlaceholderText(help);
  connect(box, &QComboBox::currentTextChanged, this, tell);
  row.read = [box, several] {
    return box->currentText() == box->itemText(0) ? std::nullopt
                                                  : typed_values(box->currentText(), several);
  };
  row.write = [box](const QString& text) { box->setCurrentText(text); };
  return box;
}

std::vector<cli::OptionValues> OptionsForm::values() const {
  std::vector<cli::OptionValues> given;
  for (const Row& row : rows_) {
    if (const FieldValues own = row.read()) given.push_back({row.control.option, *own});
  }
  return given;
}

void OptionsForm::follow(const Control& advice) {
  for (const Row& row : rows_) {
    if (row.control.widget != advice.widget || advice.value.empty() || !row.write) continue;
    // Findings count time from the start of what was used.
    const FieldValues before = row.read();
    const double start =
        advice.option == "--from" && before ? io::parse_number(before->front()).value_or(0) : 0;
    row.write(start > 0 ? QString::number(start + qt(advice.value).toDouble()) : qt(advice.value));
  }
}

}  // namespace boresight::gui
