#include "shards/team_backend.hpp"

#include <fmt/core.h>

#include <cmath>

#include "jade/error.hpp"
#include "shards/dealt_vectors.hpp"
#include "shards/sharded_vectors.hpp"

namespace jade {
namespace {

class ShardedOperator final : public PreparedOperator {
public:
    ShardedOperator(SpaceOperator op, const Backend& own, std::shared_ptr<Team> team)
        : operator_(std::move(op)),
          team_(std::move(team)),
          threads_(own.threads()),
          device_(own.shard_device(operator_, team_)) {
        std::visit(
            [&]<typename Form>(const std::shared_ptr<const Form>& form) {
                if constexpr (requires { shard_program(*form, *device_, *team_); }) {
                    program_ = shard_program(*form, *device_, *team_);
                } else {
                    throw Error("this kind of operator cannot be sharded");
                }
            },
            operator_.form);
    }

    [[nodiscard]] std::unique_ptr<Vectors> make_vectors(int /*width*/) const override {
        return make_sharded_vectors(program_, *device_, *team_, threads_);
    }

private:
    SpaceOperator operator_;
    std::shared_ptr<Team> team_;
    int threads_;
    std::unique_ptr<ShardDevice> device_;
    ShardProgram program_;
};

/// Ranks on one node share its memory, but each has a GPU of its own.
void require_on_each_rank(const Backend& own, Team& team, double bytes, const std::string& job) {
    const int sharers = own.computes_in_main_memory() ? team.place.size_on_node : 1;
    team.require([&] { own.require_room(bytes, job, sharers); });
}

class TeamBackend final : public Backend {
public:
    TeamBackend(std::shared_ptr<const Backend> own, std::shared_ptr<Team> team, Spreading spreading)
        : own_(std::move(own)), team_(std::move(team)), is_dealt_(spreading == Spreading::dealt) {}

    [[nodiscard]] std::string name() const override { return own_->name(); }
    [[nodiscard]] std::string description() const override {
        return fmt::format("{}; vectors {} {} ranks", own_->description(),
                           is_dealt_ ? "dealt out to" : "sharded over", team_->size());
    }
    [[nodiscard]] int threads() const override { return own_->threads(); }
    [[nodiscard]] bool uses_complex_vectors(const Space& space) const override {
        return own_->uses_complex_vectors(space);
    }
    [[nodiscard]] bool computes_in_main_memory() const override { return own_->computes_in_main_memory(); }

    void require_room(double bytes, const std::string& job, int /*sharers*/) const override {
        require_on_each_rank(*own_, *team_, bytes / team_->size(), job);
    }

    void require_fit(const Space& space) const override {
        require_on_each_rank(*own_, *team_,
                             is_dealt_ ? vector_bytes(space) + space.table_bytes
                                       : bytes_per_rank(vector_bytes(space), space, team_->size()),
                             fmt::format("a run on the {}, over {} ranks,", space.name, team_->size()));
    }

    [[nodiscard]] std::unique_ptr<PreparedOperator> prepare(const SpaceOperator& op) const override {
        return is_dealt_ ? deal_vectors(own_->prepare(op), team_)
                         : std::make_unique<ShardedOperator>(op, *own_, team_);
    }

private:
    std::shared_ptr<const Backend> own_;
    std::shared_ptr<Team> team_;
    bool is_dealt_;
};

}  // namespace

std::unique_ptr<Backend> make_team_backend(std::shared_ptr<const Backend> own, std::shared_ptr<Team> team,
                                           Spreading spreading) {
    return std::make_unique<TeamBackend>(std::move(own), std::move(team), spreading);
}

bool fits_on_each_rank(const Backend& own, Team& team, const Space& space) {
    try {
        require_on_each_rank(own, team,
                             own.vector_bytes(space) + space.table_bytes + 20 * space.stored_entries,
                             "a whole job");
    } catch (const ResourceError&) {
        return false;
    }
    return true;
}

double bytes_per_rank(double vector_bytes, const Space& space, double ranks) {
    // Only blocks have tables, and only they need buffers that grow with the shard.
    const double buffers = ranks == 1 ? 0 : space.table_bytes > 0 ? 0.25 : 0.01;
    return (vector_bytes * (1 + buffers) + 20 * space.stored_entries) / ranks + space.table_bytes;
}

std::optional<double> ranks_needed(double vector_bytes, const Space& space, double memory_bytes) {
    const double room = 0.95 * memory_bytes - space.table_bytes;
    if (room <= 0) {
        return std::nullopt;
    }
    const auto shared_bytes = [&](double ranks) {
        return ranks * (bytes_per_rank(vector_bytes, space, ranks) - space.table_bytes);
    };
    return shared_bytes(1) <= room ? 1 : std::ceil(shared_bytes(2) / room);
}

}  // namespace jade
