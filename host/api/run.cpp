#include "cabsim/run.hpp"

#include "host/run/backend_choice.hpp"
#include "host/run/preparation.hpp"
#include "host/run/session.hpp"
#include "host/system/files.hpp"

namespace cabsim {

Results run(const Study& study, const RunOptions& options) {
  Team alone;
  RunOptions remaining = options;
  remaining.out = with_home(options.out);
  const Plan plan = prepare_run(study, remaining, alone);
  std::vector<std::string> notes = plan.notes;
  const auto backend = choose_backend(plan, options, alone, notes.emplace_back());
  for (const std::string& note : notes) {
    if (options.on_note) options.on_note(note);
  }
  return execute(plan, remaining, *backend, alone).value();
}

}  // namespace cabsim
