#include "support/ranks/mpi_communicator.hpp"

#include <fmt/core.h>
#include <mpi.h>

#include <algorithm>
#include <array>
#include <limits>
#include <new>
#include <thread>
#include <utility>

#include "jade/error.hpp"
#include "support/ranks/failure.hpp"
#include "support/stopwatch.hpp"

namespace jade {
namespace {

/// MPI counts in an int, so a transfer of more doubles than this (1 GiB) goes in pieces.
constexpr std::uint64_t longest_message = 1 << 27;

void check(int status) {
    if (status != MPI_SUCCESS) {
        std::array<char, MPI_MAX_ERROR_STRING> text{};
        int length = 0;
        MPI_Error_string(status, text.data(), &length);
        throw ResourceError(fmt::format("MPI failed: {}", text.data()));
    }
}

/// Before MPI_Init or after MPI_Finalize, almost any other MPI call would end the process.
void require_running() {
    int is_started = 0;
    int is_finalized = 0;
    MPI_Initialized(&is_started);
    MPI_Finalized(&is_finalized);
    if (is_started == 0 || is_finalized != 0) {
        throw UsageError(
            "a communicator was given, but MPI is not running. Use it between MPI_Init_thread and "
            "MPI_Finalize");
    }
}

/// Open MPI turns an unknown handle into a null pointer. MPICH only casts it, and finds out at its first use,
/// where the error would end the process. It goes to the handler of MPI_COMM_WORLD or of MPI_COMM_SELF,
/// depending on the version of MPI.
bool is_known(MPI_Comm communicator) {
    if (communicator == MPI_COMM_NULL || communicator == MPI_Comm()) {
        return false;
    }
    std::array<std::pair<MPI_Comm, MPI_Errhandler>, 2> handlers{{{MPI_COMM_WORLD, {}}, {MPI_COMM_SELF, {}}}};
    for (auto& [owner, handler] : handlers) {
        check(MPI_Comm_get_errhandler(owner, &handler));
        check(MPI_Comm_set_errhandler(owner, MPI_ERRORS_RETURN));
    }
    int size = 0;
    const int status = MPI_Comm_size(communicator, &size);
    for (auto& [owner, handler] : handlers) {
        check(MPI_Comm_set_errhandler(owner, handler));
        check(MPI_Errhandler_free(&handler));
    }
    return status == MPI_SUCCESS;
}

Communicator::Place place_in(MPI_Comm communicator) {
    Communicator::Place place;
    MPI_Comm node = MPI_COMM_NULL;
    check(MPI_Comm_rank(communicator, &place.rank));
    check(MPI_Comm_size(communicator, &place.size));
    check(MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, place.rank, MPI_INFO_NULL, &node));
    check(MPI_Comm_rank(node, &place.rank_on_node));
    check(MPI_Comm_size(node, &place.size_on_node));
    check(MPI_Comm_free(&node));
    return place;
}

/// Messages laid end to end, as MPI's collectives take them.
struct PackedMessages {
    explicit PackedMessages(int ranks) : sizes(ranks), starts(ranks) {}

    /// Sets `starts` and the length of `bytes` from `sizes`.
    void make_room() {
        std::size_t total = 0;
        for (std::size_t rank = 0; rank < sizes.size(); ++rank) {
            starts[rank] = mpi_count(total);
            total += sizes[rank];
        }
        bytes.resize(mpi_count(total));
    }

    [[nodiscard]] std::vector<std::string> messages() const {
        std::vector<std::string> all(sizes.size());
        for (std::size_t rank = 0; rank < sizes.size(); ++rank) {
            all[rank] = bytes.substr(starts[rank], sizes[rank]);
        }
        return all;
    }

    static int mpi_count(std::size_t size) {
        if (size > std::numeric_limits<int>::max()) {
            throw ResourceError(
                "the ranks' tables or moments pass 2 GiB in one exchange, which is the limit");
        }
        return static_cast<int>(size);
    }

    std::vector<int> sizes;
    std::vector<int> starts;
    std::string bytes;
};

/// Every call on `work_` is non-blocking, so that a rank that waits can also listen on `alarms_` for word
/// that another rank has failed.
class MpiCommunicator final : public Communicator {
public:
    explicit MpiCommunicator(MPI_Comm communicator) : Communicator(place_in(communicator)) {
        for (MPI_Comm* copy : {&work_, &alarms_}) {
            check(MPI_Comm_dup(communicator, copy));
            check(MPI_Comm_set_errhandler(*copy, MPI_ERRORS_RETURN));
        }
    }

    ~MpiCommunicator() override {
        int is_finalized = 0;
        MPI_Finalized(&is_finalized);
        if (!requests_.empty()) {
            // A collective cannot be cancelled, so MPI may yet write to this memory.
            [[maybe_unused]] const auto* const kept_for_good =
                new (std::nothrow) std::shared_ptr<void>(std::move(in_flight_));
        } else if (is_finalized == 0 && !has_failed_) {
            MPI_Comm_free(&work_);
            MPI_Comm_free(&alarms_);
        }
    }

    std::vector<std::string> allgather_bytes(const std::string& own) override {
        require_usable();
        const auto buffers = std::make_shared<std::array<PackedMessages, 2>>(
            std::array{PackedMessages(1), PackedMessages(size())});
        auto& [out, in] = *buffers;
        out.bytes = own;
        out.sizes[0] = PackedMessages::mpi_count(own.size());
        check(MPI_Iallgather(out.sizes.data(), 1, MPI_INT, in.sizes.data(), 1, MPI_INT, work_,
                             new_request(buffers)));
        finish();
        in.make_room();
        check(MPI_Iallgatherv(out.bytes.data(), out.sizes[0], MPI_BYTE, in.bytes.data(), in.sizes.data(),
                              in.starts.data(), MPI_BYTE, work_, new_request(buffers)));
        finish();
        return in.messages();
    }

    std::vector<std::string> alltoall_bytes(const std::vector<std::string>& outgoing) override {
        require_usable();
        const auto buffers = std::make_shared<std::array<PackedMessages, 2>>(
            std::array{PackedMessages(size()), PackedMessages(size())});
        auto& [out, in] = *buffers;
        for (int peer = 0; peer < size(); ++peer) {
            out.starts[peer] = PackedMessages::mpi_count(out.bytes.size());
            out.sizes[peer] = PackedMessages::mpi_count(outgoing[peer].size());
            out.bytes += outgoing[peer];
        }
        check(MPI_Ialltoall(out.sizes.data(), 1, MPI_INT, in.sizes.data(), 1, MPI_INT, work_,
                            new_request(buffers)));
        finish();
        in.make_room();
        check(MPI_Ialltoallv(out.bytes.data(), out.sizes.data(), out.starts.data(), MPI_BYTE, in.bytes.data(),
                             in.sizes.data(), in.starts.data(), MPI_BYTE, work_, new_request(buffers)));
        finish();
        return in.messages();
    }

    void start(std::span<const Transfer> sends, std::span<const Transfer> receives,
               std::shared_ptr<void> memory) override {
        require_usable();
        const auto post = [&](std::span<const Transfer> transfers, auto call) {
            for (const auto& [peer, data, count] : transfers) {
                for (std::uint64_t done = 0; done < count; done += longest_message) {
                    check(call(data + done, static_cast<int>(std::min(longest_message, count - done)),
                               MPI_DOUBLE, peer, 0, work_, new_request(memory)));
                }
            }
        };
        post(receives, MPI_Irecv);
        post(sends, MPI_Isend);
        // MPI moves data only while it is called. This call lets a peer that is ahead go on at once, and not
        // only after this rank's arithmetic.
        static_cast<void>(are_requests_done());
    }

    void finish() override {
        while (!are_requests_done()) {
            watch();
        }
        requests_.clear();
        in_flight_.reset();
    }

    void watch() override {
        if (has_alarm(MPI_ANY_TAG)) {
            throw PeerFailed();
        }
        // The rank that is awaited may need this core.
        std::this_thread::yield();
    }

    void abandon() noexcept override {
        if (!std::exchange(has_abandoned_, true)) {
            raise_alarm(abandoned_tag);
            // MPI may need to be called before the alarms leave, and it is not called during an abort.
            constexpr double most_seconds = 10;
            const Stopwatch stopwatch;
            for (int is_done = 0; is_done == 0 && stopwatch.seconds() < most_seconds;) {
                MPI_Testall(static_cast<int>(sent_alarms_.size()), sent_alarms_.data(), &is_done,
                            MPI_STATUSES_IGNORE);
            }
        }
        abort_link();
    }

    void together(const std::function<void()>& action) override {
        require_usable();
        if (is_together_) {
            action();
            return;
        }
        is_together_ = true;
        std::string failure;
        try {
            action();
        } catch (...) {
            failure = describe_failure(std::current_exception());
        }
        is_together_ = false;
        agree_on_failure(std::move(failure));
    }

private:
    // The tags of the two alarms.
    static constexpr int failed_tag = 0;
    static constexpr int abandoned_tag = 1;

    /// How together() ended on one rank.
    struct Outcome {
        int failure_length;
        int has_abandoned;
    };

    /// If MPI cannot send it, the calls that follow fail too, and report that.
    void raise_alarm(int tag) {
        for (int peer = 0; peer < size(); ++peer) {
            MPI_Isend(nullptr, 0, MPI_BYTE, peer, tag, alarms_, &sent_alarms_.emplace_back(MPI_REQUEST_NULL));
        }
    }

    [[nodiscard]] bool are_requests_done() {
        int is_done = 0;
        check(
            MPI_Testall(static_cast<int>(requests_.size()), requests_.data(), &is_done, MPI_STATUSES_IGNORE));
        return is_done != 0;
    }

    [[nodiscard]] bool has_alarm(int tag) const {
        int is_waiting = 0;
        check(MPI_Iprobe(MPI_ANY_SOURCE, tag, alarms_, &is_waiting, MPI_STATUS_IGNORE));
        return is_waiting != 0;
    }

    void abort_link() noexcept { Communicator::abandon(); }

    /// A rank that has abandoned its link may not get here until this one has aborted too.
    [[nodiscard]] std::vector<Outcome> gather_outcomes(const Outcome& own) {
        std::vector<Outcome> all(size());
        MPI_Request request = MPI_REQUEST_NULL;
        check(MPI_Iallgather(&own, 2, MPI_INT, all.data(), 2, MPI_INT, alarms_, &request));
        for (int is_done = 0; is_done == 0; std::this_thread::yield()) {
            if (has_alarm(abandoned_tag)) {
                abort_link();
            }
            check(MPI_Test(&request, &is_done, MPI_STATUS_IGNORE));
        }
        return all;
    }

    void require_usable() const {
        require_running();
        if (has_failed_) {
            throw Error("an earlier error left the ranks out of step. Make a new plan");
        }
    }

    MPI_Request* new_request(std::shared_ptr<void> memory) {
        in_flight_ = std::move(memory);
        return &requests_.emplace_back(MPI_REQUEST_NULL);
    }

    /// Ends together() on every rank, whether it finished, failed or was interrupted by an alarm. `failure`
    /// is empty unless this rank failed. If any did, all throw the error of the lowest one.
    void agree_on_failure(std::string failure) {
        const Outcome own{PackedMessages::mpi_count(failure.size()), has_abandoned_ ? 1 : 0};
        if (!failure.empty()) {
            raise_alarm(failed_tag);
        }
        const std::vector<Outcome> outcomes = gather_outcomes(own);
        std::vector<int> failed;
        for (int peer = 0; peer < size(); ++peer) {
            if (outcomes[peer].failure_length > 0) {
                failed.push_back(peer);
                check(MPI_Recv(nullptr, 0, MPI_BYTE, peer, failed_tag, alarms_, MPI_STATUS_IGNORE));
            }
            if (outcomes[peer].has_abandoned != 0) {
                has_failed_ = true;
                check(MPI_Recv(nullptr, 0, MPI_BYTE, peer, abandoned_tag, alarms_, MPI_STATUS_IGNORE));
            }
        }
        check(MPI_Waitall(static_cast<int>(sent_alarms_.size()), sent_alarms_.data(), MPI_STATUSES_IGNORE));
        sent_alarms_.clear();
        if (failed.empty()) {
            require_usable();
            return;
        }
        // If every rank failed with nothing in flight, as on bad input or a cancelled run, the ranks are
        // still at the same call, and the communicator stays usable.
        int is_in_step = std::ssize(failed) == size() && requests_.empty() ? 1 : 0;
        check(MPI_Allreduce(MPI_IN_PLACE, &is_in_step, 1, MPI_INT, MPI_MIN, alarms_));
        has_failed_ = has_failed_ || is_in_step == 0;
        if (has_failed_) {
            abort_link();
        }
        const int reporter = failed[0];
        failure.resize(outcomes[reporter].failure_length);
        check(MPI_Bcast(failure.data(), outcomes[reporter].failure_length, MPI_BYTE, reporter, alarms_));
        if (reporter != 0) {
            failure += fmt::format(" (on rank {})", reporter);
        }
        throw_failure(failure);
    }

    MPI_Comm work_ = MPI_COMM_NULL;
    MPI_Comm alarms_ = MPI_COMM_NULL;
    std::vector<MPI_Request> requests_;
    std::shared_ptr<void> in_flight_;  ///< Owns the memory that `requests_` use.
    bool is_together_ = false;         ///< Whether a call of together() is under way.
    bool has_failed_ = false;
    bool has_abandoned_ = false;
    std::vector<MPI_Request> sent_alarms_;
};

}  // namespace

std::string mpi_library() {
    std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
    int length = 0;
    check(MPI_Get_library_version(text.data(), &length));
    const std::string whole = text.data();
    return whole.substr(0, whole.find_first_of(",\n"));
}

std::shared_ptr<Communicator> mpi_communicator(int communicator) {
    require_running();
    MPI_Comm given = MPI_Comm_f2c(communicator);
    if (!is_known(given)) {
        throw UsageError(
            fmt::format("the communicator {} is null or unknown. Give what MPI_Comm_c2f returns, on a rank "
                        "that belongs to it",
                        communicator));
    }
    return std::make_shared<MpiCommunicator>(given);
}

int start_mpi() {
    int provided = 0;
    check(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided));
    return MPI_Comm_c2f(MPI_COMM_WORLD);
}

void stop_mpi() {
    MPI_Finalize();
}

}  // namespace jade
