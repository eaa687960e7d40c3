#include "host/run/publish.hpp"

#include "host/output/csv.hpp"
#include "host/output/results_file.hpp"
#include "host/report/report.hpp"

namespace cabsim {

void publish_results(const Results& results,
                     const std::function<void(const std::filesystem::path&)>& write_first,
                     OutputFolder& folder, bool with_report,
                     const std::function<void(const std::string&)>& warn) {
  folder.publish(Replaces::everything, [&](const std::filesystem::path& stage) {
    write_first(stage);
    write_csv(results.summary, stage / files::summary);
    write_curves_csv(results, stage / files::curves);
    if (results.metrics.rows() > 0) write_metrics_csv(results, stage / files::metrics);
    if (results.tuning.rows() > 0) write_csv(results.tuning, stage / files::tuning);
    write_file(stage / files::results, encode_results(results));
    if (!with_report) return;
    const std::string trouble = write_report(results, stage);
    if (!trouble.empty() && warn) warn(trouble);
  });
}

}  // namespace cabsim
