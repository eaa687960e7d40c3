// The thin layer under the Python package. cabsim/_core.pyi declares it.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "cabsim/cabsim.hpp"
#include "host/api/witness.hpp"
#include "host/report/cell_view.hpp"
#include "host/report/latex.hpp"
#include "host/report/report.hpp"

namespace cabsim {
namespace {

namespace nb = nanobind;
using Vector = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

using Counts = nb::ndarray<const std::int64_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <class T>
nb::object to_array(std::vector<T> values, std::size_t columns = 0) {
  auto* owned = new std::vector<T>(std::move(values));
  const nb::capsule owner(
      owned, [](void* pointer) noexcept { delete static_cast<std::vector<T>*>(pointer); });
  using Array = nb::ndarray<nb::numpy, T>;
  return nb::cast(columns == 0 ? Array(owned->data(), {owned->size()}, owner)
                               : Array(owned->data(), {owned->size() / columns, columns}, owner));
}

nb::object to_array(const Table::Texts& texts) { return nb::cast(texts); }

nb::dict to_dict(const Table& table) {
  nb::dict columns;
  for (const Table::Column& column : table.columns()) {
    columns[column.name.c_str()] =
        std::visit([](const auto& values) { return to_array(values); }, column.values);
  }
  return columns;
}

nb::dict to_dict(Results results) {
  nb::dict fields;
  const Preview preview = preview_of(results);
  fields["_preview"] = nb::make_tuple(preview.table, preview.title, preview.caption, preview.name,
                                      preview.script, preview.data);
  fields["name"] = results.name;
  fields["study"] = results.study;
  fields["overrides"] = results.overrides;
  fields["fingerprint"] = results.fingerprint;
  fields["backend"] = results.backend;
  fields["version"] = results.version;
  fields["base_seed"] = results.base_seed;
  fields["seeds"] = results.seeds;
  fields["summary"] = to_dict(results.summary);
  fields["axes"] = to_dict(results.axes);
  const CellView cells(results);
  nb::list main_rows;
  for (std::size_t cell = 0; cell < cells.size(); ++cell) main_rows.append(cells.main_row(cell));
  fields["main_rows"] = main_rows;
  fields["curves"] = to_dict(results.curves);
  fields["tuning"] = to_dict(results.tuning);
  fields["metrics"] = to_dict(results.metrics);
  fields["last_metrics"] = to_array(std::move(results.last_metrics));
  fields["regret"] = to_array(std::move(results.regret));
  fields["scale_regret"] = to_array(std::move(results.scale_regret));
  fields["direction_regret"] = to_array(std::move(results.direction_regret));
  fields["directions"] = results.directions;
  fields["notes"] = results.notes;
  nb::list warnings;
  for (const Warning& warning : results.warnings)
    warnings.append(nb::make_tuple(warning.kind, warning.cell, warning.message));
  fields["warnings"] = warnings;
  return fields;
}

/// Each column is a name, with an array of doubles or of 64-bit integers, or a list of texts.
Table to_table(const nb::list& columns) {
  Table table;
  for (const nb::handle column : columns) {
    const auto [name, values] = nb::cast<std::pair<std::string, nb::object>>(column);
    if (nb::isinstance<nb::list>(values)) {
      table.add(name, nb::cast<Table::Texts>(values));
    } else if (Counts counts; nb::try_cast(values, counts, false)) {
      table.add(name, Table::Integers(counts.data(), counts.data() + counts.size()));
    } else {
      const auto numbers = nb::cast<Vector>(values);
      table.add(name, Table::Reals(numbers.data(), numbers.data() + numbers.size()));
    }
  }
  return table;
}

/// Runs without the GIL. What a signal or a callback raises stops the run, with a checkpoint, and
/// is then raised again.
nb::dict run_study(const Study& study, RunOptions options, const nb::callable& on_progress,
                   const nb::callable& on_note, const nb::callable& on_warning) {
  std::exception_ptr raised;
  const auto call = [&](const nb::callable& function, const auto&... arguments) {
    const nb::gil_scoped_acquire gil;
    try {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      function(arguments...);
    } catch (const nb::python_error&) {
      if (!raised) raised = std::current_exception();
    }
    return !raised;
  };
  options.on_progress = [&](const Progress& now) {
    return call(on_progress, now.rounds_done, now.rounds_total, now.rounds_per_second);
  };
  options.on_note = [&](const std::string& text) { call(on_note, text); };
  options.on_warning = [&](const std::string& text) { call(on_warning, text); };
  Results results;
  try {
    const nb::gil_scoped_release free_of_gil;
    results = run(study, options);
  } catch (const Stopped&) {
    if (!raised) throw;
  }
  if (raised) std::rethrow_exception(raised);
  return to_dict(std::move(results));
}

std::string latex_of(const nb::list& axes, const nb::list& summary, const nb::list& metrics,
                     const std::vector<std::pair<std::string, std::int64_t>>& warnings,
                     const std::string& comparator, const std::string& metric,
                     const std::string& columns) {
  Results results{
      .summary = to_table(summary), .axes = to_table(axes), .metrics = to_table(metrics)};
  for (const auto& [kind, cell] : warnings) results.warnings.push_back({kind, cell});
  return latex_table(results, {comparator, metric, columns});
}

/// An array is its shape and its numbers.
using Shaped = std::pair<std::vector<int>, std::vector<double>>;

std::vector<Shaped> ask_witness(Witness& witness, const std::string& lines,
                                const std::vector<std::string>& of_learner,
                                const std::vector<std::string>& of_environment,
                                const std::map<std::string, Shaped>& inputs, bool ends_round) {
  Witness::Question question{lines, of_learner, of_environment};
  for (const auto& [name, array] : inputs) question.inputs[name] = {array.first, array.second};
  std::vector<Shaped> answers;
  for (formula::Array& array : witness.ask(question, ends_round))
    answers.emplace_back(std::move(array.shape), std::move(array.numbers));
  return answers;
}

void bind_formulas(nb::module_& module) {
  module.def("shipped_functions", formula::shipped_functions_text);
  module.def("is_key",
             [](const std::string& name) { return keys::named(canonical_key(name)) != nullptr; });
  module.def("obstacle_to_parameter", [](const std::string& name, bool is_of_learner) {
    return is_of_learner ? formula::obstacle_to_learner_parameter(name)
                         : formula::obstacle_to_loss_parameter(name);
  });
  nb::class_<Witness>(module, "Witness")
      .def(nb::init<Study, std::size_t, std::uint32_t>())
      .def_prop_ro("learner", [](const Witness& witness) { return witness.cell().learner.name; })
      .def_prop_ro("label", [](const Witness& witness) { return witness.cell().label; })
      .def_prop_ro("is_noisy",
                   [](const Witness& witness) {
                     return witness.cell().environment.observation_noise > 0 ||
                            witness.cell().learner.round->text.observed != nullptr;
                   })
      .def("draw", &Witness::draw)
      .def("ask", ask_witness);
}

void bind_studies(nb::module_& module) {
  nb::class_<Setting>(module, "Setting")
      .def_static("flag", [](bool value) { return Setting(value); })
      .def_static("integer", [](std::int64_t value) { return Setting(value); })
      .def_static("real", [](double value) { return Setting(value); })
      .def_static("text", [](const std::string& value) { return Setting(value); })
      .def_static("items", &Setting::list)
      .def_static("table", &Setting::table)
      .def_prop_ro("toml", &Setting::toml);
  nb::class_<Study>(module, "Study")
      .def_static("load", &Study::load)
      .def_static("parse", [](const std::string& text) { return Study::parse(text); })
      .def("set", [](Study& study, const std::string& key,
                     const Setting& value) { study.set(key, value); })
      .def("add_data", [](Study& study, const std::string& name, const nb::list& columns) {
        study.add_data(name, to_table(columns));
      });
  nb::class_<RunOptions>(module, "RunOptions")
      .def(nb::init<>())
      .def_rw("backend", &RunOptions::backend)
      .def_rw("threads", &RunOptions::threads)
      .def_rw("compile", &RunOptions::compile)
      .def_rw("devices", &RunOptions::devices)
      .def_rw("out", &RunOptions::out)
      .def_rw("force", &RunOptions::force)
      .def_rw("resume", &RunOptions::resume)
      .def_rw("extend", &RunOptions::extend)
      .def_rw("ledger", &RunOptions::ledger)
      .def_rw("report", &RunOptions::report)
      .def_rw("max_seconds", &RunOptions::max_seconds, nb::arg("value").none());
  module.def("run", run_study);
  module.def("latex_table", latex_of);
  module.def("load", [](const std::filesystem::path& folder) { return to_dict(load(folder)); });
}

std::span<const double> span_of(const Vector& values) { return {values.data(), values.size()}; }

void bind_learners(nb::module_& module) {
  nb::class_<LearnerBatch>(module, "LearnerBatch")
      .def(nb::init<const Settings&, std::size_t>())
      .def("ask",
           [](LearnerBatch& batch) {
             const auto points = batch.ask();
             return to_array(std::vector(points.begin(), points.end()), batch.dimension());
           })
      .def(
          "tell",
          [](LearnerBatch& batch, const Vector& losses, const Vector& at_origin,
             const std::optional<Vector>& points) {
            const std::size_t known = batch.warnings().size();
            batch.tell_at(points ? span_of(*points) : std::span<const double>{}, span_of(losses),
                          span_of(at_origin));
            return batch.warnings().size() > known ? std::optional(batch.warnings().back().message)
                                                   : std::nullopt;
          },
          nb::arg(), nb::arg(), nb::arg().none())
      .def("drop", [](LearnerBatch& batch, const Vector& points) { batch.drop(span_of(points)); })
      .def_prop_ro("open_points",
                   [](const LearnerBatch& batch) {
                     nb::list all;
                     for (const auto& points : batch.open_points())
                       all.append(to_array(points, batch.dimension()));
                     return all;
                   })
      .def_prop_ro(
          "answer",
          [](const LearnerBatch& batch) { return to_array(batch.answer(), batch.dimension()); })
      .def_prop_ro("rounds", &LearnerBatch::rounds)
      .def("save",
           [](const LearnerBatch& batch) {
             const std::string bytes = batch.save();
             return nb::bytes(bytes.data(), bytes.size());
           })
      .def_static("restore", [](const nb::bytes& bytes) {
        return LearnerBatch::restore({bytes.c_str(), bytes.size()});
      });
}

}  // namespace
}  // namespace cabsim

NB_MODULE(_core, module) {
  namespace nb = nanobind;
  const nb::exception<cabsim::Error> error(module, "Error");
  const nb::exception<cabsim::InputError> input_error(
      module, "InputError", nb::make_tuple(error, nb::handle(PyExc_ValueError)));
  const nb::exception<cabsim::Stopped> stopped(module, "Stopped", error);
  module.def("version", cabsim::version);
  cabsim::bind_studies(module);
  cabsim::bind_formulas(module);
  cabsim::bind_learners(module);
}
