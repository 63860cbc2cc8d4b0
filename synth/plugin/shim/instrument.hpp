// One kernel at one rate: passes it sounds, controls and MIDI as events, and its frames to the host.
#pragma once

#include <array>
#include <cstdio>
#include <cstdlib>

#include "memory.hpp"
#include "sound.hpp"

namespace waveloom {

using Controls = std::array<float, CONTROL_COUNT>;

// A host's rate that is outside the kernel's range is a whole multiple of the kernel's, or a whole fraction.
struct Rates {
    int64_t up, down;
    double kernel;

    explicit Rates(double host) {
        host = within(host, 1, INT32_MAX) ? host : MIN_RATE;
        up = static_cast<int64_t>(std::ceil(host / MAX_RATE));
        down = static_cast<int64_t>(std::ceil(MIN_RATE / host));
        kernel = host * down / up;
    }

    uint32_t latency() const { return up > 1 ? waveloom_raise_rate(nullptr, nullptr, nullptr, 0, up, 0) : 0; }

    // The first of the kernel's frames that is not before one of the host's.
    int64_t kernel_frame(int64_t frame) const { return (frame * down + up - 1) / up; }
};

class Instrument {
public:
    explicit Instrument(double host_rate)
        : host_rate(host_rate), rates(host_rate), memory(rates.kernel), made(CHUNK * rates.down), events(MOST_EVENTS) {}

    const double host_rate;
    const Rates rates;
    const Memory memory;

    bool has_played() const { return now != 0; }

    // For the notes to come. False if every patch is still ringing, and it has to wait.
    bool choose(Bytes sound, const Controls& controls) {
        // Until the kernel has obeyed the last choice, that one's patch still looks spare.
        if (!memory.state() || rates.kernel_frame(now) <= chosen_at || waiting == MOST_EVENTS) return false;
        const int64_t index = checked(waveloom_spare_patch(memory.state()));
        if (index == MAX_PATCHES) return false;
        uint8_t* const patch = memory.patch(index);
        const Model* const read = SoundReader::read(sound, rates.kernel, patch);
        if (!read) return true;
        model = read, applied = controls;
        for (size_t control = 0; control < controls.size(); ++control) {
            if (model->links[control].parameter < 0) continue;
            uint8_t* const value = patch + PATCH_VALUES + model->links[control].parameter * sizeof(double);
            presets_own[control] = get<double>(value);
            put(value, moved(control));
        }
        queue(0, COMMAND_ASSIGN, ALL_CHANNELS, index);
        chosen_at = events[waiting - 1].frame;
        return true;
    }

    void follow(const Controls& controls) {
        for (size_t control = 0; model && control < controls.size(); ++control) {
            const int64_t parameter = model->links[control].parameter;
            if (controls[control] == applied[control] || parameter < 0 || waiting == MOST_EVENTS) continue;
            applied[control] = controls[control];
            queue(0, COMMAND_SET, ALL_CHANNELS, model->number, parameter, moved(control));
        }
    }

    // `frame` counts from the start of the next `render`.
    void send(uint32_t frame, Bytes message) {
        if (!message.size) return;
        const bool bare = message[0] < 0x80;  // some VST3 hosts send only what is between F0 and F7
        if (bare || message[0] == SYSEX_START) {
            // Notes have the first call on the queue.
            if (message.size > LONGEST_SYSEX + 2 || waiting + message.size > MOST_EVENTS / 2) return;
            if (bare) queue(frame, COMMAND_SYSEX, SYSEX_START);
            for (const uint8_t byte : message) queue(frame, COMMAND_SYSEX, byte);
            if (bare) queue(frame, COMMAND_SYSEX, SYSEX_END);
        } else if (const size_t size = MESSAGE_LENGTHS[message[0]]; size && size <= message.size) {
            queue(frame, COMMAND_MIDI, message[0], size > 1 ? message[1] : 0, size > 2 ? message[2] : 0);
        }
    }

    void render(float* left, float* right, uint32_t frames) {
        size_t obeyed = 0;
        for (uint32_t done = 0; done < frames;) {
            const int64_t count = std::min<int64_t>(frames - done, CHUNK);
            const int64_t start = rates.kernel_frame(now), end = rates.kernel_frame(now + count);
            const size_t first = obeyed;
            while (obeyed < waiting && events[obeyed].frame < end) ++obeyed;
            if (uint8_t* const state = memory.state())
                checked(waveloom_process(state, events.data() + first, obeyed - first, nullptr, made.data(), end - start));
            const Frame* const out = at_host_rate(count);
            for (int64_t frame = 0; frame < count; ++frame, ++done)
                left[done] = out[frame].left, right[done] = out[frame].right;
            now += count;
        }
        if (obeyed) std::copy(events.begin() + obeyed, events.begin() + waiting, events.begin());
        waiting -= obeyed;
    }

private:
    static constexpr int64_t CHUNK = 1024;  // frames
    static constexpr size_t MOST_EVENTS = 20000, HISTORY = 16;

    std::vector<Frame> made;
    Frame converted[CHUNK] = {}, history[HISTORY] = {};
    std::vector<Event> events;
    size_t waiting = 0;
    int64_t now = 0;  // in the host's frames
    int64_t chosen_at = -1;  // in the kernel's
    const Model* model = nullptr;
    Controls applied{};
    std::array<double, CONTROL_COUNT> presets_own{};

    // Only a kernel that was built for testing can fail, and a test must not miss it.
    static int64_t checked(int64_t result) {
        if (result < 0) std::fputs("waveloom: the kernel failed a bounds check\n", stderr), std::abort();
        return result;
    }

    double moved(size_t control) const {
        const Link& link = model->links[control];
        const Parameter& parameter = model->parameters[link.parameter];
        const double own = presets_own[control], amount = applied[control] * link.scale;
        return std::clamp(link.in_octaves ? own * std::exp2(amount) : own + amount, parameter.minimum, parameter.maximum);
    }

    void queue(uint32_t frame, int64_t command, int64_t target, int64_t first = 0, int64_t second = 0, double value = 0) {
        if (waiting == MOST_EVENTS) return;
        Event event{};
        event.frame = std::max(rates.kernel_frame(now + frame), waiting ? events[waiting - 1].frame : 0);
        event.command = command, event.target = target, event.first = first, event.second = second, event.value = value;
        events[waiting++] = event;
    }

    const Frame* at_host_rate(int64_t count) {
        if (rates.up > 1)
            checked(waveloom_raise_rate(history, made.data(), converted, count, rates.up, now % rates.up));
        else if (rates.down > 1)
            checked(waveloom_lower_rate(made.data(), converted, count, rates.down));
        return rates.up == rates.down ? made.data() : converted;
    }
};

}  // namespace waveloom
