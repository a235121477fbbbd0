// Ends the process soon after a signal. It needs nothing of Python, whose lock a long call of PARI or FLINT may hold.
#include "arrays.hpp"

#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <string>

namespace {

// Python writes the number of each signal to the pipe, as one byte, from its handler in C.
void exit_after_signal(int pipe, const std::vector<int>& signals, int milliseconds, const std::string& farewell) {
    using Clock = std::chrono::steady_clock;
    int caught = 0;
    Clock::time_point deadline;
    while (!caught || Clock::now() < deadline) {
        pollfd watched{pipe, POLLIN, 0};
        const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now()).count();
        if (poll(&watched, 1, caught ? std::max(int(left), 0) : -1) <= 0) continue;
        unsigned char number = 0;
        const ssize_t count = read(pipe, &number, 1);
        if (count == 0 || (count < 0 && errno != EINTR)) return;
        if (!caught && std::count(signals.begin(), signals.end(), number)) {
            caught = number;
            deadline = Clock::now() + std::chrono::milliseconds(milliseconds);
        }
    }
    // A log that nobody reads must not hold up the exit.
    pollfd log{STDERR_FILENO, POLLOUT, 0};
    if (poll(&log, 1, 0) > 0) {
        [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, farewell.data(), farewell.size());
    }
    _exit(128 + caught);
}

}  // namespace

void bind_watchdog(nb::module_& m) {
    m.def("exit_after_signal", exit_after_signal, nb::call_guard<nb::gil_scoped_release>());
}
