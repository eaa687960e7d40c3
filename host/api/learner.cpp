#include "cabsim/learner.hpp"

#include <fmt/format.h>

#include "host/api/player.hpp"
#include "host/legacy/release.hpp"
#include "host/support/archive.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"

namespace cabsim {
namespace {

using legacy::Release;

constexpr Seal learner_seal{"CABSIMLN", 3, "saved learner",
                            "restore the bytes exactly as `save` gave them"};
constexpr double epsilon = std::numeric_limits<double>::epsilon();

std::size_t checked_count(const BlackBoxSpec& spec, std::size_t count) {
  const std::size_t most =
      limits::data_values / (spec.learner.program.state().size(static_cast<int>(spec.dimension)) +
                             (spec.learner.program.learner ? spec.dimension : 0));
  if (count >= 1 && count <= most) return count;
  throw InputError("Learner: instances", fmt::format("{} is out of range", count),
                   fmt::format("use from 1 to {}", most));
}

}  // namespace

class LearnerBatch::State {
 public:
  State(std::string text, std::size_t count, Release begun_by = Release::today,
        std::map<std::string, std::string> files = {})
      : settings(std::move(text)),
        release(begun_by),
        spec(read_black_box(settings, legacy::corrections_of(release), std::move(files))),
        player(spec, checked_count(spec, count)),
        points(count * spec.dimension),
        next_points_(points.size()),
        norms_(count),
        losses_(count) {}

  void ask() {
    if (player.is_within_round()) next_points_ = points;
    player.ask(next_points_, norms_);
    for (std::size_t i = 0; i < norms_.size(); ++i) {
      if (std::isfinite(norms_[i])) continue;
      if (std::isfinite(careful_norm(next_points_, i))) {
        norms_[i] = 0;
        continue;
      }
      throw InputError(place("ask", i), "the point is not finite: " + player.describe_fault(i),
                       "mend the learner, and start it again");
    }
    points.swap(next_points_);
  }

  void tell(std::span<const double> losses, std::span<const double> at_origin) {
    const auto origin = [&](std::size_t i) {
      return at_origin.empty() ? 0 : at_origin[at_origin.size() > 1 ? i : 0];
    };
    const double lipschitz = spec.lipschitz;
    for (std::size_t i = 0; i < losses.size(); ++i) {
      losses_[i] = (losses[i] - origin(i)) / lipschitz;
      const bool is_plainly_within = std::abs(losses_[i]) < norms_[i] * (1 - 1e-9);
      if (!is_plainly_within) losses_[i] = checked_loss(i, losses[i], origin(i));
    }
    player.tell(losses_);
    // Later plays stay so far from the origin that ℓ(w) − ℓ(0) has about four digits.
    const double floor_per_loss = 1e4 * epsilon / lipschitz;
    for (std::size_t i = 0; i < losses.size(); ++i) {
      const double floor = floor_per_loss * std::abs(origin(i));
      if (floor > player.floors()[i]) player.raise_floor(i, floor);
    }
  }

  std::string settings;
  Release release;
  BlackBoxSpec spec;
  Player player;
  bool asked = false;
  std::vector<double> points;

 private:
  [[nodiscard]] std::string place(const char* call, std::size_t instance) const {
    return losses_.size() > 1 ? fmt::format("{}: instance {}", call, instance) : call;
  }

  [[nodiscard]] double careful_norm(std::span<const double> all, std::size_t instance) const {
    return Domain{}.gauge(all.subspan(instance * spec.dimension, spec.dimension));
  }

  /// (ℓ(w) − ℓ(0))/L. What exceeds the Lipschitz bound only by rounding is clipped to it.
  [[nodiscard]] double checked_loss(std::size_t instance, double loss, double at_origin) const {
    if (!std::isfinite(loss) || !std::isfinite(at_origin)) {
      throw InputError(
          place("tell", instance),
          fmt::format("the loss {} or its value {} at the origin is not finite", loss, at_origin),
          "tell a finite loss for the same point");
    }
    const double norm = careful_norm(points, instance);
    const double rounding = 8 * epsilon * (std::abs(at_origin) + spec.lipschitz);
    if (std::abs(loss - at_origin) > spec.lipschitz * norm * (1 + 1e-6) + rounding) {
      throw InputError(
          place("tell", instance),
          fmt::format("|ℓ(w) − ℓ(0)| = {:.6g} is above lipschitz·‖w‖ = {:.6g}",
                      std::abs(loss - at_origin), spec.lipschitz * norm),
          "pass ℓ(0) if it is not 0, without subtracting it yourself, or state a larger lipschitz. "
          "For a loss with few digits, set a larger v_min");
    }
    return std::clamp((loss - at_origin) / spec.lipschitz, -norm, norm);
  }

  std::vector<double> next_points_;
  std::vector<double> norms_;  ///< of the points, or 0 where that is not known
  std::vector<double> losses_;
};

LearnerBatch::LearnerBatch(const Settings& settings, std::size_t instances)
    : state_(std::make_unique<State>(Setting::table(settings).toml(), instances)) {}
LearnerBatch::LearnerBatch(std::unique_ptr<State> state) : state_(std::move(state)) {}
LearnerBatch::LearnerBatch(const LearnerBatch& other) : state_(restore(other.save()).state_) {}
LearnerBatch::~LearnerBatch() = default;

LearnerBatch& LearnerBatch::operator=(const LearnerBatch& other) {
  if (this != &other) state_ = restore(other.save()).state_;
  return *this;
}

std::size_t LearnerBatch::instances() const { return state_->player.floors().size(); }
std::size_t LearnerBatch::dimension() const { return state_->spec.dimension; }
std::uint64_t LearnerBatch::rounds() const { return state_->player.rounds(); }

std::span<const double> LearnerBatch::ask() {
  if (state_->asked) throw InputError("ask", "the last point still has no loss", "call tell first");
  if (rounds() == state_->spec.horizon) {
    throw InputError("ask",
                     fmt::format("all {} of the horizon are played", count_of(rounds(), "round")),
                     "make a learner with a longer horizon: its steps are tuned to it");
  }
  state_->ask();
  state_->asked = true;
  return state_->points;
}

void LearnerBatch::tell(std::span<const double> losses, std::span<const double> at_origin) {
  if (!state_->asked)
    throw InputError("tell", "no point is waiting for its loss", "call ask first");
  if (losses.size() != instances() || (at_origin.size() > 1 && at_origin.size() != instances())) {
    throw InputError(
        "tell",
        fmt::format(
            "got {} for {}",
            count_of(losses.size() != instances() ? losses.size() : at_origin.size(), "value"),
            count_of(instances(), "instance")),
        "give one for each");
  }
  state_->tell(losses, at_origin);
  state_->asked = false;
}

std::string LearnerBatch::save() const {
  Archive archive;
  std::vector<std::string> names_and_texts;
  for (const auto& [name, text] : state_->spec.files)
    names_and_texts.insert(names_and_texts.end(), {name, text});
  archive.write(static_cast<std::uint8_t>(state_->release), names_and_texts, state_->settings,
                state_->player.floors(), rounds(), state_->asked, state_->player.numbers(),
                state_->points);
  return seal(learner_seal, archive.take());
}

LearnerBatch LearnerBatch::restore(std::string_view bytes) {
  Archive archive(unseal(learner_seal, bytes, "restore"), "restore");
  auto release = static_cast<std::uint8_t>(Release::v1_1);
  const std::uint32_t version = version_of(learner_seal, bytes);
  if (version >= 2) archive(release);
  std::vector<std::string> names_and_texts;
  if (version >= 3) archive(names_and_texts);
  std::map<std::string, std::string> files;
  for (std::size_t i = 0; i + 1 < names_and_texts.size(); i += 2)
    files[names_and_texts[i]] = names_and_texts[i + 1];
  archive.require(release <= static_cast<std::uint8_t>(Release::today));
  std::string settings;
  std::vector<double> floors;
  archive(settings, floors);
  auto state = std::make_unique<State>(settings, floors.size(), static_cast<Release>(release),
                                       std::move(files));
  std::uint64_t rounds = 0;
  std::vector<double> numbers;
  archive(rounds, state->asked, numbers, state->points);
  math::Extent stored = state->spec.learner.program.state();
  if (version < 3) stored.others = 0;
  archive.require(state->points.size() == floors.size() * state->spec.dimension &&
                  state->player.restore(rounds, numbers, floors,
                                        stored.size(static_cast<int>(state->spec.dimension))));
  return LearnerBatch(std::move(state));
}

}  // namespace cabsim
