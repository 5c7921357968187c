#pragma once

#include <QWidget>

namespace boresight::gui {

/// The same light look on every desktop, in the report's colours.
void apply_style(QWidget& window);

}  // namespace boresight::gui
