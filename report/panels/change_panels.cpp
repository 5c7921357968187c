#include "report/panels/change_panels.h"

#include "report/numbers.h"
#include "report/page.h"

namespace boresight::report {

Markup change_table(std::span<const ParameterChange> changes, const ChangeLimits* limits) {
  blocks::Table table{
      .head = {"Sensor", "Quantity", "Change", "σ", limits ? "Warns, fails at" : "Change / σ"},
      .text_columns = 2};
  for (const ParameterChange& change : changes) {
    const auto index = static_cast<std::size_t>(change.quantity);
    const QuantityName& name = name_of(change.quantity);
    const double sigma = change.joint_sigma();
    const Markup size = with_digits(change.size(), 2);
    const bool stands_out =
        change.exceeds(limits || sigma == 0 ? (limits ? *limits : kCheckLimits).warn[index] : 0,
                       sigma, limits && limits->has_rough_sigmas);
    const bool is_judged = can_fail(change.quantity) && !change.first_is_ideal;
    table.rows.push_back(
        {change.sensor_name, Markup(name.words) + blocks::muted(fmt::format(" ({})", name.unit)),
         stands_out ? blocks::strong(size) : size, with_digits(sigma > 0 ? sigma : NAN, 2),
         !limits     ? with_decimals(change.size() / sigma, 1)
         : is_judged ? fmt::format("{:g}, {:g}", limits->warn[index], limits->fail[index])
                     : "never"});
  }
  return blocks::table(table);
}

}  // namespace boresight::report
