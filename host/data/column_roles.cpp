#include "host/data/column_roles.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "cabsim/error.hpp"
#include "host/data/row_ids.hpp"
#include "host/support/spelling.hpp"
#include "host/support/text.hpp"

namespace cabsim {
namespace {

class RoleAssigner {
 public:
  RoleAssigner(const CellTable& table, const std::vector<ColumnProfile>& profiles,
               const DataOptions& options)
      : table_(table), profiles_(profiles), options_(options) {}

  ColumnRoles assign() {
    for (const ColumnName& column : options_.kept) roles_.kept.insert(index_of(column));
    if (options_.label && table_.is_libsvm)
      throw InputError(options_.label->place, "a LIBSVM file has its label first in each line",
                       "remove label_column");
    if (options_.label) roles_.label = index_of(*options_.label);
    list_features();
    if (table_.is_libsvm) {
      roles_.label = 0;
    } else if (!roles_.label && !roles_.features.empty()) {
      roles_.label = options_.labelled ? find_label() : label_to_ignore();
      if (roles_.label) doubt_label(*roles_.label);
    }
    if (roles_.label) {
      std::erase(roles_.features, *roles_.label);
      roles_.facts.push_back((options_.labelled ? "labels in " : "ignored the labels in ") +
                             table_.describe(*roles_.label));
    }
    warn_of_ids();
    return std::move(roles_);
  }

 private:
  using Columns = std::vector<std::size_t>;

  [[nodiscard]] FieldPlace first_row() const { return {table_.origin, table_.lines.front()}; }

  [[nodiscard]] std::size_t index_of(const ColumnName& column) {
    const std::size_t count = table_.columns.size() - (table_.is_libsvm ? 1 : 0);
    const std::string numbers = fmt::format("use a number from 1 to {}", count);
    if (table_.is_libsvm && (column.number < 1 || column.number > count))
      throw InputError(column.place, "the LIBSVM file has no such feature", numbers);
    if (column.number > count)
      throw InputError(column.place, "the file has only " + count_of(count, "column"), numbers);
    if (column.number > 0 && table_.has_names) doubt_number(column);
    if (column.number > 0) return column.number - (table_.is_libsvm ? 0 : 1);
    Columns found;
    std::vector<std::string> names;
    for (std::size_t i = 0; i < count && table_.has_names; ++i) {
      names.push_back(table_.columns[i].name);
      if (lowercase(names.back()) == lowercase(trim(column.name))) found.push_back(i);
    }
    if (found.size() == 1) return found.front();
    throw InputError(column.place,
                     fmt::format("{} has {} named {}", table_.origin,
                                 count_of(found.size(), "column"), in_quotes(column.name)),
                     !found.empty()     ? numbers
                     : table_.has_names ? suggest(column.name, names)
                                        : numbers + ", or add header = true");
  }

  /// Among columns that are named by numbers, as a data frame's are from 0, a number could be a
  /// name.
  void doubt_number(const ColumnName& column) {
    const std::string number = std::to_string(column.number);
    const std::string& name = table_.columns[column.number - 1].name;
    if (name == number || !parse_index(name) ||
        std::ranges::count(table_.columns, number, &ColumnHead::name) == 0)
      return;
    const std::string cause = fmt::format(
        R"(column {0}, counted from 1, is named "{1}", and another is named "{0}")", number, name);
    const std::string fix = fmt::format(R"(give the name in quotes: "{}" or "{}")", number, name);
    if (table_.is_in_memory && options_.corrections.refuses_ambiguous_data)
      throw InputError(column.place, cause, fix);
    roles_.warnings.push_back(
        {"odd-column", -1,
         fmt::format("{}: {}. The first is taken. To be sure, {}.", column.place, cause, fix)});
  }

  /// A column named y may be a coordinate.
  void doubt_label(std::size_t label) {
    const auto has = [&](const char* name) {
      return std::ranges::any_of(roles_.features, [&](std::size_t i) {
        return lowercase(table_.columns[i].name) == name;
      });
    };
    const bool is_at_an_end = label == roles_.features.front() || label == roles_.features.back();
    const bool is_among_coordinates = has("z") || (has("x") && roles_.features.size() > 2);
    if (lowercase(table_.columns[label].name) != "y" || (is_at_an_end && !is_among_coordinates))
      return;
    roles_.warnings.push_back(
        {"odd-column", -1,
         fmt::format("{}: {} is taken for the labels, but it may be a coordinate. Name the labels' "
                     "column with label_column, which also ends this warning.",
                     printable(table_.origin), table_.describe(label))});
  }

  void list_features() {
    std::set<std::size_t> excluded;
    for (const ColumnName& column : options_.excluded) {
      const std::size_t index = index_of(column);
      if (index == roles_.label || roles_.kept.contains(index)) {
        throw InputError(column.place,
                         roles_.kept.contains(index) ? "this column is in keep_columns too"
                                                     : "this column is the label_column too",
                         "remove it from one of them");
      }
      excluded.insert(index);
    }
    for (std::size_t i = 0; i < table_.columns.size(); ++i) {
      const bool is_wanted = roles_.kept.contains(i) || i == roles_.label ||
                             !options_.corrections.finds_special_columns;
      if (excluded.contains(i)) {
        roles_.facts.push_back(table_.describe(i) + " left out");
      } else if (!is_wanted &&
                 is_certainly_row_ids(table_, i, profiles_[i], roles_.features.empty())) {
        roles_.facts.push_back(
            fmt::format("{} left out, as it only names the rows (keep_columns = [{}] keeps it)",
                        table_.describe(i), i + 1));
      } else if (!is_wanted && table_.has_names && table_.columns[i].name.empty()) {
        FieldPlace{table_.origin, table_.header_line, i + 1}.refuse(
            "the column has no name, so it may only number the rows",
            fmt::format("name it, or add exclude_columns = [{0}] or keep_columns = [{0}]", i + 1));
      } else {
        roles_.features.push_back(i);
      }
    }
  }

  /// Of the columns that may have the labels.
  template <class Test>
  [[nodiscard]] Columns those_that(Test test) const {
    Columns found;
    for (const std::size_t i : roles_.features) {
      if (!roles_.kept.contains(i) && test(i)) found.push_back(i);
    }
    return found;
  }

  [[nodiscard]] Columns named_as_labels(bool with_y) const {
    return those_that([&](std::size_t i) {
      const std::string& name = table_.columns[i].name;
      return is_label_name(name) || (with_y && lowercase(name) == "y");
    });
  }

  /// A loss without labels must not take them for a coordinate.
  [[nodiscard]] std::optional<std::size_t> label_to_ignore() {
    if (!options_.corrections.finds_special_columns) return std::nullopt;
    const Columns named = named_as_labels(false);
    if (named.size() == 1) return named.front();
    if (!named.empty()) refuse_to_guess(named);
    const std::size_t last = roles_.features.back();
    if (table_.ends_in_labels && table_.columns[last].is_nominal && !roles_.kept.contains(last))
      return last;
    const Columns two_valued =
        those_that([&](std::size_t i) { return profiles_[i].values.size() == 2; });
    if (two_valued.size() == 1 && table_.cells.rows >= 12 && roles_.features.size() > 1 &&
        (two_valued.front() == last || two_valued.front() == roles_.features.front()))
      warn(two_valued.front(), "alone has two values, as labels do, and this loss takes none");
    return std::nullopt;
  }

  [[nodiscard]] std::size_t find_label() const {
    const Columns named = named_as_labels(options_.as_they_are());
    if (named.size() == 1) return named.front();
    if (!named.empty()) refuse_to_guess(named);
    const std::size_t last = roles_.features.back();
    if (table_.ends_in_labels && last + 1 == table_.columns.size() && !roles_.kept.contains(last) &&
        (options_.as_they_are() || table_.columns[last].is_nominal))
      return last;
    if (options_.positive_class) {
      const Columns having = those_that([&](std::size_t i) {
        const auto& values = profiles_[i].values;
        return (values.size() < ColumnProfile::many || profiles_[i].words > 0) &&
               std::ranges::any_of(values, [&](double cell) {
                 return table_.matches(cell, *options_.positive_class);
               });
      });
      if (having.size() == 1) return having.front();
      if (!having.empty()) refuse_to_guess(having);
    }
    // Beside a regression's numbers, a column of two values is as likely a feature.
    if (options_.form == RowForm::numbers) {
      if (roles_.features.size() == 1) return last;
      first_row().refuse(
          "no column is named label, target or y, and any could hold a regression's labels",
          fmt::format("name the labels' column, as in label_column = {} for the last",
                      table_.reference(last)));
    }
    return find_classes();
  }

  [[nodiscard]] std::size_t find_classes() const {
    const std::size_t first = roles_.features.front();
    const std::size_t last = roles_.features.back();
    const auto values_in = [&](std::size_t i) { return profiles_[i].values.size(); };
    const Columns two_valued = those_that([&](std::size_t i) { return values_in(i) == 2; });
    const Columns texts = those_that(
        [&](std::size_t i) { return profiles_[i].words > 0 && profiles_[i].numbers == 0; });
    const Columns truths = those_that([&](std::size_t i) { return profiles_[i].truths > 0; });
    const bool text_is_label = texts.size() == 1 && !options_.encodes_categories &&
                               values_in(texts.front()) < ColumnProfile::many;
    if (text_is_label && (texts.front() == last || two_valued.empty())) return texts.front();
    if (two_valued.size() == 1) return two_valued.front();
    // Two values at just one end are the labels, unless words elsewhere could be them too.
    const Columns ends =
        those_that([&](std::size_t i) { return values_in(i) == 2 && (i == first || i == last); });
    const auto is_rival = [&](std::size_t i) { return i != ends.front() && values_in(i) == 2; };
    if (ends.size() == 1 && std::ranges::none_of(texts, is_rival) &&
        std::ranges::none_of(truths, is_rival))
      return ends.front();
    if (const Columns y = named_as_labels(true);
        y.size() == 1 && values_in(y.front()) < ColumnProfile::many)
      return y.front();
    if (!two_valued.empty()) refuse_to_guess(two_valued);
    // The likelier end leads to the error about a third class.
    const std::size_t likelier = values_in(first) < values_in(last) ? first : last;
    if (!options_.as_they_are() && values_in(first) != values_in(last) && values_in(likelier) > 2 &&
        values_in(likelier) < 8)
      return likelier;
    const Columns few_valued = those_that(
        [&](std::size_t i) { return values_in(i) > 2 && values_in(i) < ColumnProfile::many; });
    first_row().refuse("no column has exactly two values" +
                           (few_valued.empty() ? "" : ". Few values are in " + listed(few_valued)),
                       "name the labels' column with label_column = \"NAME\", or a number from 1. "
                       "Of several classes, pick one with positive_class");
  }

  [[nodiscard]] std::string listed(const Columns& columns) const {
    constexpr std::size_t most = 6;
    std::vector<std::string> names;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (i + 1 < most || i + 1 == columns.size()) names.push_back(table_.describe(columns[i]));
    }
    if (columns.size() > most) names.insert(names.end() - 1, "…");
    return fmt::format("{}", fmt::join(names, ", "));
  }

  [[noreturn]] void refuse_to_guess(const Columns& candidates) const {
    first_row().refuse(
        "more than one column could hold the labels: " + listed(candidates),
        "name the right one, as in label_column = " + table_.reference(candidates.back()));
  }

  void warn(std::size_t column, const std::string& suspicion) {
    roles_.warnings.push_back({"odd-column", -1,
                               fmt::format("{0}: {1} {2}, yet it is taken as a feature. Drop it "
                                           "with exclude_columns = [{3}], or keep it "
                                           "without this warning with keep_columns = [{3}].",
                                           printable(table_.origin), table_.describe(column),
                                           suspicion, table_.reference(column))});
  }

  void warn_of_ids() {
    constexpr std::size_t most_warnings = 8;
    for (const std::size_t i : roles_.features) {
      if (roles_.kept.contains(i) || roles_.warnings.size() >= most_warnings) continue;
      const std::string suspicion =
          suspicion_of(table_, i, profiles_[i], i == roles_.features.front());
      if (!suspicion.empty()) warn(i, suspicion);
    }
  }

  const CellTable& table_;
  const std::vector<ColumnProfile>& profiles_;
  const DataOptions& options_;
  ColumnRoles roles_;
};

}  // namespace

ColumnRoles assign_roles(const CellTable& table, const std::vector<ColumnProfile>& profiles,
                         const DataOptions& options) {
  return RoleAssigner(table, profiles, options).assign();
}

}  // namespace cabsim
