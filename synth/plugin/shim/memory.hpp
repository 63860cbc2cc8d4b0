// One kernel's memory. Every model has room for every voice, but the system backs only what is touched.
#pragma once

#include <sys/mman.h>

#include "tables.hpp"

namespace waveloom {

class Memory {
public:
    // As a new engine has it. An image serves any rate up to its own.
    explicit Memory(double rate) : image(IMAGES.data) {
        while (image->rate < rate && image + 1 != IMAGES.end()) ++image;
        const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
        void* const mapped = mmap(nullptr, image->size, PROT_READ | PROT_WRITE, flags, -1, 0);
        if (mapped == MAP_FAILED) return;
        bytes = static_cast<uint8_t*>(mapped);
        madvise(bytes, image->size, MADV_NOHUGEPAGE);  // or each touch might clear two megabytes
        for (const Poke& poke : image->words) put(bytes + poke.offset, poke.word);
        for (const Function& function : image->functions) put(bytes + function.offset, function.address);
        put(bytes + STATE_RATE, rate);

        // The audio thread may be asked for any preset at any time.
        back({STATE_PATCHES, STATE_PATCHES + READY_PATCHES * PATCH_BYTES});
        for (const Footprint& footprint : image->footprints)
            for (const Span& span : footprint.chord) back(span);
        for (const Model& model : MODELS) page_in(model.blank);
        for (const Preset& preset : BANK) page_in(preset.sound);
    }

    ~Memory() {
        if (bytes) munmap(bytes, image->size);
    }

    Memory(const Memory&) = delete;
    Memory& operator=(const Memory&) = delete;

    // Null if the system refused it.
    uint8_t* state() const { return bytes; }

    uint8_t* patch(int64_t index) const { return bytes + STATE_PATCHES + index * PATCH_BYTES; }

    // Backs what many notes of a model will touch. The kernel may be running meanwhile.
    void expect(const Model& model) const {
        for (const Footprint& footprint : image->footprints)
            if (bytes && footprint.model == model.number)
                for (const Span& span : footprint.handful) back(span);
    }

private:
    static constexpr size_t PAGE = 4096;  // or a multiple of it
    static constexpr size_t READY_PATCHES = 4;
    static constexpr int POPULATE_WRITE = 23;  // Linux 5.14's, which older headers lack

    const Image* image;
    uint8_t* bytes = nullptr;

    void back(Span span) const {
        const size_t start = span.start / PAGE * PAGE;
        if (madvise(bytes + start, span.end - start, POPULATE_WRITE) == 0) return;
        for (size_t offset = start; offset < span.end; offset += PAGE)
            __atomic_fetch_or(bytes + offset, 0, __ATOMIC_RELAXED);
    }

    static void page_in(Bytes data) {
        for (size_t offset = 0; offset < data.size; offset += PAGE)
            static_cast<void>(*static_cast<const volatile uint8_t*>(data.data + offset));
    }
};

}  // namespace waveloom
