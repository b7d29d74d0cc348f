/* GPIO, SPI, the edge interrupt of PA0, and SysTick. Any other register stops the core. */
#include "mcu.h"

#define RCC_AHBENR 0x40021014
#define RCC_APB2ENR 0x40021018
#define EXTI_IMR 0x40010400
#define EXTI_FTSR 0x4001040C
#define EXTI_PR 0x40010414
#define SPI_CR1 0x40013000
#define SPI_CR2 0x40013004
#define SPI_SR 0x40013008
#define SPI_DR 0x4001300C
#define GPIO_MODER 0x48000000
#define GPIO_IDR 0x48000010
#define GPIO_BSRR 0x48000018
#define SYSTICK_CONTROL 0xE000E010
#define SYSTICK_RELOAD 0xE000E014
#define SYSTICK_VALUE 0xE000E018
#define NVIC_ISER 0xE000E100

enum { PAGE_SIZE = 4096, PORT_SPACING = 0x400, MODE_OUTPUT = 1, EXTI0_1_INTERRUPT = 5 };
enum { SPI_ON = 0x40, SPI_RECEIVED = 1, SPI_CAN_SEND = 2, TICK_COUNTED = 1 << 16 };

int pending_interrupt(const struct mcu *mcu)
{
    return mcu->pending_lines & mcu->line_mask && mcu->enabled_interrupts >> EXTI0_1_INTERRUPT & 1
               ? EXTI0_1_INTERRUPT
               : -1;
}

static void on_line_0_falling(void *context)
{
    struct mcu *mcu = context;
    mcu->pending_lines |= mcu->falling_edges & 1;
}

static uint32_t mask_of(const struct wire *wire)
{
    return (1U << wire->width) - 1;
}

static bool is_output(const struct wire *wire, uint32_t modes)
{
    for (uint32_t pin = wire->lowest; pin < wire->lowest + wire->width; pin++) {
        if ((modes >> 2 * pin & 3) != MODE_OUTPUT)
            return false;
    }
    return true;
}

static void update_port(struct mcu *mcu, uint32_t port, uint32_t modes, uint32_t outputs)
{
    for (size_t i = 0; mcu->wiring->wires[i].name; i++) {
        const struct wire *wire = &mcu->wiring->wires[i];
        if (wire->port != port)
            continue;
        const bool was_output = is_output(wire, mcu->modes[port]);
        const bool has_changed = (outputs ^ mcu->outputs[port]) >> wire->lowest & mask_of(wire);
        if (is_output(wire, modes) && (has_changed || !was_output))
            bl_gpio_write(mcu->pins[i], outputs >> wire->lowest & mask_of(wire));
        else if (was_output && !is_output(wire, modes))
            bl_gpio_release(mcu->pins[i]);
    }
    mcu->modes[port] = modes;
    mcu->outputs[port] = outputs;
}

static uint32_t read_port(const struct mcu *mcu, uint32_t port)
{
    uint32_t levels = 0;
    for (size_t i = 0; mcu->wiring->wires[i].name; i++) {
        if (mcu->wiring->wires[i].port == port)
            levels |= bl_gpio_read(mcu->pins[i]) << mcu->wiring->wires[i].lowest;
    }
    return levels;
}

static void start_spi(struct mcu *mcu, uint32_t control)
{
    const struct wiring *wiring = mcu->wiring;
    const uint32_t hertz = 8000000U >> (1 + (control >> 3 & 7));
    struct bl_error error;
    mcu->spi = bl_bench_spi(mcu->bench, wiring->sclk, wiring->mosi, wiring->miso, hertz,
                            control & 3, &error);
    if (!mcu->spi)
        stop_mcu(mcu, "%s", error.message);
}

/* The core waits for the word here, where the real one would poll SPI_SR for as long. */
static void exchange_word(struct mcu *mcu, uint32_t word)
{
    if (!mcu->spi)
        return;
    mcu->spi_received = bl_spi_transfer(mcu->spi, word, mcu->spi_bits);
    mcu->spi_has_word = true;
    catch_up(mcu);
}

static uint32_t read_tick_flag(struct mcu *mcu)
{
    if (!mcu->tick_reload || mcu->now_ps < mcu->tick_ends_ps)
        return 0;
    const int64_t period_ps = (mcu->tick_reload + 1) * CYCLE_PS;
    mcu->tick_ends_ps += ((mcu->now_ps - mcu->tick_ends_ps) / period_ps + 1) * period_ps;
    return TICK_COUNTED;
}

/* Both ports' registers are known by port A's addresses. */
static uint32_t port_at(uint32_t address)
{
    const uint32_t port = (address - GPIO_MODER) / PORT_SPACING;
    return port < PORTS ? port : 0;
}

static uint64_t read_register(uc_engine *core, uint64_t offset, unsigned size, void *context)
{
    const struct page *page = context;
    struct mcu *mcu = page->mcu;
    const uint32_t address = page->address + (uint32_t)offset;
    const uint32_t port = port_at(address);
    (void)core, (void)size;
    switch (address - port * PORT_SPACING) {
    case RCC_AHBENR:
    case RCC_APB2ENR:
        return mcu->clock_enables[address == RCC_APB2ENR];
    case GPIO_MODER:
        return mcu->modes[port];
    case GPIO_IDR:
        catch_up(mcu);
        return read_port(mcu, port);
    case SPI_SR:
        return SPI_CAN_SEND | (mcu->spi_has_word ? SPI_RECEIVED : 0);
    case SPI_DR:
        mcu->spi_has_word = false;
        return mcu->spi_received;
    case EXTI_IMR:
        return mcu->line_mask;
    case EXTI_FTSR:
        return mcu->falling_edges;
    case EXTI_PR:
        return mcu->pending_lines;
    case SYSTICK_CONTROL:
        return read_tick_flag(mcu);
    default:
        return stop_mcu(mcu, "the firmware read 0x%08X, which is not modelled", address);
    }
}

static void write_register(uc_engine *core, uint64_t offset, unsigned size, uint64_t written,
                           void *context)
{
    const struct page *page = context;
    struct mcu *mcu = page->mcu;
    const uint32_t address = page->address + (uint32_t)offset;
    const uint32_t port = port_at(address);
    const uint32_t value = (uint32_t)written;
    (void)core, (void)size;
    catch_up(mcu);
    switch (address - port * PORT_SPACING) {
    case RCC_AHBENR:
    case RCC_APB2ENR:
        mcu->clock_enables[address == RCC_APB2ENR] = value;
        break;
    case GPIO_MODER:
        update_port(mcu, port, value, mcu->outputs[port]);
        break;
    case GPIO_BSRR:
        update_port(mcu, port, mcu->modes[port],
                    (mcu->outputs[port] & ~(value >> 16)) | (value & 0xFFFF));
        break;
    case SPI_CR1:
        mcu->spi = NULL;
        if (value & SPI_ON)
            start_spi(mcu, value);
        break;
    case SPI_CR2:
        mcu->spi_bits = 1 + (value >> 8 & 15);
        break;
    case SPI_DR:
        exchange_word(mcu, value);
        break;
    case EXTI_IMR:
        mcu->line_mask = value;
        break;
    case EXTI_FTSR:
        mcu->falling_edges = value;
        break;
    case EXTI_PR:
        mcu->pending_lines &= ~value;
        break;
    case NVIC_ISER:
        mcu->enabled_interrupts |= value;
        break;
    case SYSTICK_RELOAD:
        mcu->tick_reload = value & 0xFFFFFF;
        break;
    case SYSTICK_VALUE:
    case SYSTICK_CONTROL:
        mcu->tick_ends_ps = mcu->now_ps + (mcu->tick_reload + 1) * CYCLE_PS;
        break;
    default:
        stop_mcu(mcu, "the firmware wrote 0x%08X, which is not modelled", address);
    }
}

bool add_peripherals(struct mcu *mcu)
{
    static const uint32_t registers[] = {RCC_AHBENR, EXTI_IMR, SPI_CR1, GPIO_MODER, NVIC_ISER};
    for (size_t i = 0; i < sizeof registers / sizeof *registers; i++) {
        struct page *page = &mcu->pages[i];
        *page = (struct page){mcu, registers[i] / PAGE_SIZE * PAGE_SIZE};
        if (uc_mmio_map(mcu->core, page->address, PAGE_SIZE, read_register, page, write_register,
                        page) != UC_ERR_OK)
            return stop_mcu(mcu, "cannot map the registers at 0x%08X", page->address);
    }
    mcu->spi_bits = 8;
    for (size_t i = 0; mcu->wiring->wires[i].name; i++) {
        const struct wire *wire = &mcu->wiring->wires[i];
        struct bl_error error;
        if (!(mcu->pins[i] = bl_bench_gpio(mcu->bench, wire->name, &error)))
            return stop_mcu(mcu, "%s", error.message);
        if (wire->port == 0 && wire->lowest == 0)
            bl_gpio_on_edge(mcu->pins[i], BL_EDGE_FALLING, on_line_0_falling, mcu);
    }
    return true;
}
