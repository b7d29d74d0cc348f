/*
 * The hardware layer on an STM32F030, a Cortex-M0, running from its 8 MHz oscillator, at which SPI
 * reaches 4 MHz. It runs under the emulator in examples/unicorn, but has not been run on a board.
 */
#include "card.h"
#include "hal.h"

enum { CORE_HZ = 8000000, LINK_IRQ = 5 };

/* NOLINTBEGIN(performance-no-int-to-ptr): registers are at fixed addresses. */
#define REGISTER(address) (*(volatile uint32_t *)(uintptr_t)(address))
#define RCC_AHBENR REGISTER(0x40021014)
#define RCC_APB2ENR REGISTER(0x40021018)
#define GPIO_MODER(port) REGISTER(0x48000000 + 0x400 * (port))
#define GPIO_IDR(port) REGISTER(0x48000010 + 0x400 * (port))
#define GPIO_BSRR(port) REGISTER(0x48000018 + 0x400 * (port))
#define SPI_CR1 REGISTER(0x40013000)
#define SPI_CR2 REGISTER(0x40013004)
#define SPI_SR REGISTER(0x40013008)
#define SPI_DR REGISTER(0x4001300C)
#define EXTI_IMR REGISTER(0x40010400)
#define EXTI_FTSR REGISTER(0x4001040C)
#define EXTI_PR REGISTER(0x40010414)
#define SYSTICK_CONTROL REGISTER(0xE000E010)
#define SYSTICK_RELOAD REGISTER(0xE000E014)
#define SYSTICK_VALUE REGISTER(0xE000E018)
#define NVIC_ISER REGISTER(0xE000E100)

enum { PORT_A, PORT_B };

static const struct {
    uint8_t port;
    uint8_t lowest;
    uint8_t width;
} pins[PIN_COUNT] = {
    [PIN_XPT_RESET] = {PORT_A, 1, 1},  [PIN_XPT_SELECT] = {PORT_A, 4, 1},
    [PIN_XPT_STROBE] = {PORT_A, 2, 1}, [PIN_RX_RESET] = {PORT_A, 3, 1},
    [PIN_RX_WRITE] = {PORT_A, 8, 1},   [PIN_RX_ADDRESS] = {PORT_B, 8, 4},
    [PIN_RX_DATA] = {PORT_B, 0, 8},    [PIN_RX_LINK_OK] = {PORT_A, 0, 1},
};

void hal_write(enum hal_pin pin, uint32_t value)
{
    const uint32_t lowest = pins[pin].lowest;
    const uint32_t width = pins[pin].width;
    const uint32_t mask = ((1U << width) - 1) << lowest;
    GPIO_BSRR(pins[pin].port) = mask << 16 | (value << lowest & mask);
    GPIO_MODER(pins[pin].port) |= (0x5555U & ((1U << 2 * width) - 1)) << 2 * lowest;
}

uint32_t hal_read(enum hal_pin pin)
{
    return GPIO_IDR(pins[pin].port) >> pins[pin].lowest & ((1U << pins[pin].width) - 1);
}

void hal_delay_us(uint32_t microseconds)
{
    SYSTICK_RELOAD = microseconds * (CORE_HZ / 1000000);
    SYSTICK_VALUE = 0;
    SYSTICK_CONTROL = 5; /* on, from the core's clock */
    while (!(SYSTICK_CONTROL & 1U << 16))
        continue;
}

void hal_spi_start(uint32_t hertz)
{
    uint32_t divider = 0;
    while (divider < 7 && (uint32_t)CORE_HZ >> (divider + 1) > hertz)
        divider++;
    GPIO_MODER(PORT_A) |= 0x2AU << 10; /* PA5 to PA7 */
    SPI_CR2 = 15U << 8;                /* 16 bits */
    SPI_CR1 = 0x344 | divider << 3;    /* on, as a master with software select */
}

uint16_t hal_spi_exchange(uint16_t word)
{
    SPI_DR = word;
    while ((SPI_SR & 0x81) != 1) /* received, and no longer busy */
        continue;
    return (uint16_t)SPI_DR;
}

void hal_watch_link(void)
{
    EXTI_FTSR |= 1;
    EXTI_IMR |= 1;
    NVIC_ISER = 1U << LINK_IRQ;
}

static void link_interrupt(void)
{
    EXTI_PR = 1;
    card_link_lost();
}

/* From cortex_m.ld. */
extern uint32_t zeroed_start[], zeroed_end[];

static void reset(void)
{
    for (volatile uint32_t *word = zeroed_start; word < zeroed_end; word++)
        *word = 0;
    RCC_AHBENR |= 3U << 17;  /* ports A and B */
    RCC_APB2ENR |= 1U << 12; /* SPI1 */
    while (!card_start())
        continue;
    for (;;)
        card_poll();
}
/* NOLINTEND(performance-no-int-to-ptr) */

/* The linker script puts the stack pointer in front. */
__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    reset, [15 + LINK_IRQ] = link_interrupt};
