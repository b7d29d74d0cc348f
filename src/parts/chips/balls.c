#include "parts/chips/balls.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* In these lists "C1:" moves to that ball, and each name then takes the next ball of the row. */

/* CYV15G0403TB, Pin Configuration and Table 4. */
static const char cyv15g0403tb[] =
    "A1: NC OUTC1- NC OUTC2- VCC NC OUTD1- GND GND OUTD2- GND OUTA1- GND GND OUTA2- VCC VCC "
    "OUTB1- VCC OUTB2- "
    "B1: VCC OUTC1+ VCC OUTC2+ VCC VCC OUTD1+ GND NC OUTD2+ NC OUTA1+ GND NC OUTA2+ VCC NC "
    "OUTB1+ NC OUTB2+ "
    "C1: TDI TMS VCC VCC VCC NC NC GND NC NC DATA3 DATA1 GND NC SPDSELD VCC NC TRST GND TDO "
    "D1: TCLK RESET VCC VCC VCC VCC SPDSELC GND GND DATA4 DATA2 DATA0 GND GND NC VCC NC NC "
    "SCANEN2 TMEN3 "
    "E1: VCC VCC VCC VCC E17: VCC VCC VCC VCC "
    "F1: NC NC TXDC0 NC F17: NC NC TXCLKOB NC "
    "G1: TXDC7 WREN TXDC4 TXDC1 G17: SPDSELB NC SPDSELA NC "
    "H1: GND GND GND GND H17: GND GND GND GND "
    "J1: TXDC9 TXDC5 TXDC2 TXDC3 J17: NC NC NC NC "
    "K1: NC REFCLKC- TXDC8 TXCLKC K17: NC NC NC NC "
    "L1: NC REFCLKC+ NC TXDC6 L17: NC NC NC TXDB6 "
    "M1: NC NC NC TXERRC M17: REFCLKB+ REFCLKB- TXERRB TXCLKB "
    "N1: GND GND GND GND N17: GND GND GND GND "
    "P1: NC NC NC NC P17: TXDB5 TXDB4 TXDB3 TXDB2 "
    "R1: NC TXCLKOC NC NC R17: TXDB1 TXDB0 TXDB9 TXDB7 "
    "T1: VCC VCC VCC VCC T17: VCC VCC VCC VCC "
    "U1: TXDD0 TXDD1 TXDD2 TXDD9 VCC NC NC GND TXDA9 ADDR0 REFCLKD- TXDA1 GND TXDA4 TXDA8 VCC "
    "NC TXDB8 NC NC "
    "V1: TXDD3 TXDD4 TXDD8 NC VCC NC NC GND NC ADDR2 REFCLKD+ TXCLKOA GND TXDA3 TXDA7 VCC NC NC "
    "NC NC "
    "W1: TXDD5 TXDD7 NC NC VCC NC NC GND ADDR3 ADDR1 NC TXERRA GND TXDA2 TXDA6 VCC NC REFCLKA+ "
    "NC NC "
    "Y1: TXDD6 TXCLKD NC NC VCC NC NC GND TXCLKOD NC TXCLKA NC GND TXDA0 TXDA5 VCC TXERRD "
    "REFCLKA- NC NC ";

/* CYV15G0404DXB, Pin Configuration and Table 12. */
static const char cyv15g0404dxb[] =
    "A1: INC1- OUTC1- INC2- OUTC2- VCC IND1- OUTD1- GND IND2- OUTD2- INA1- OUTA1- GND INA2- "
    "OUTA2- VCC INB1- OUTB1- INB2- OUTB2- "
    "B1: INC1+ OUTC1+ INC2+ OUTC2+ VCC IND1+ OUTD1+ GND IND2+ OUTD2+ INA1+ OUTA1+ GND INA2+ "
    "OUTA2+ VCC INB1+ OUTB1+ INB2+ OUTB2+ "
    "C1: TDI TMS INSELC INSELB VCC ULCD ULCC GND DATA7 DATA5 DATA3 DATA1 GND RCLKENB SPDSELD "
    "VCC LDTDEN TRST LPEND TDO "
    "D1: TCLK RESET INSELD INSELA VCC ULCA SPDSELC GND DATA6 DATA4 DATA2 DATA0 GND LPENB ULCB "
    "VCC LPENA VCC SCANEN2 TMEN3 "
    "E1: VCC VCC VCC VCC E17: VCC VCC VCC VCC "
    "F1: RXDC6 RXDC7 TXDC0 RCLKEND F17: RCLKENA RXSTB1 TXCLKOB RXSTB0 "
    "G1: TXDC7 WREN TXDC4 TXDC1 G17: SPDSELB LPENC SPDSELA RXDB1 "
    "H1: GND GND GND GND H17: GND GND GND GND "
    "J1: TXCTC1 TXDC5 TXDC2 TXDC3 J17: RXSTB2 RXDB0 RXDB5 RXDB2 "
    "K1: RXDC2 REFCLKC- TXCTC0 TXCLKC K17: RXDB3 RXDB4 RXDB7 LFIB "
    "L1: RXDC3 REFCLKC+ LFIC TXDC6 L17: RXDB6 RXCLKB+ RXCLKB- TXDB6 "
    "M1: RXDC4 RXDC5 RCLKENC TXERRC M17: REFCLKB+ REFCLKB- TXERRB TXCLKB "
    "N1: GND GND GND GND N17: GND GND GND GND "
    "P1: RXDC1 RXDC0 RXSTC0 RXSTC1 P17: TXDB5 TXDB4 TXDB3 TXDB2 "
    "R1: RXSTC2 TXCLKOC RXCLKC+ RXCLKC- R17: TXDB1 TXDB0 TXCTB1 TXDB7 "
    "T1: VCC VCC VCC VCC T17: VCC VCC VCC VCC "
    "U1: TXDD0 TXDD1 TXDD2 TXCTD1 VCC RXDD2 RXDD1 GND TXCTA1 ADDR0 REFCLKD- TXDA1 GND TXDA4 "
    "TXCTA0 VCC RXDA2 TXCTB0 RXSTA2 RXSTA1 "
    "V1: TXDD3 TXDD4 TXCTD0 RXDD6 VCC RXDD3 RXSTD0 GND RXSTD2 ADDR2 REFCLKD+ TXCLKOA GND TXDA3 "
    "TXDA7 VCC RXDA7 RXDA3 RXDA0 RXSTA0 "
    "W1: TXDD5 TXDD7 LFID RXCLKD- VCC RXDD4 RXSTD1 GND ADDR3 ADDR1 RXCLKA+ TXERRA GND TXDA2 "
    "TXDA6 VCC LFIA REFCLKA+ RXDA4 RXDA1 "
    "Y1: TXDD6 TXCLKD RXDD7 RXCLKD+ VCC RXDD5 RXDD0 GND TXCLKOD NC TXCLKA RXCLKA- GND TXDA0 "
    "TXDA5 VCC TXERRD REFCLKA- RXDA6 RXDA5 ";

/* AS1160/AS1161, Figure 2. Row D, which has DO, DEN and three bits of DIN, is not known. */
static const char as1160[] = "A1: DGND NC DIN0 SYNC1 AVDD AVDD NC "
                             "B1: DIN1 NC SYNC2 AVDD AGND AGND AVDD "
                             "C1: DIN3 DGND DVDD DVDD NC AGND PWDNN "
                             "E1: DIN7 DIN6 TMS TCLK DVDD DGND AGND "
                             "F1: TDI DIN8 TCK DIN9 DGND NC AGND "
                             "G1: TDO TRSTN TCKRFN DGND AVDD NC NC ";

/* AS1160/AS1161, Figure 3. */
static const char as1161[] = "A1: DGND NC REFCLK AGND ROUT1 DGND DVDD "
                             "B1: AVDD AGND RCKRFN ROUT2 DGND ROUT3 DVDD "
                             "C1: RI- AVDD NC ROUT0 DVDD DVDD ROUT4 "
                             "D1: REN RI+ PWDNN NC DVDD ROUT5 DGND "
                             "E1: LOCKN RCLK NC DGND TCK TRSTN DGND "
                             "F1: AVDD AVDD AGND AGND ROUT8 TDI ROUT6 "
                             "G1: AVDD AGND DGND ROUT9 ROUT7 TDO TMS ";

/* GX3190, Table 1-1. The lanes and supplies are in a separate ball guide. */
static const char gx3190[] =
    "AL17: TCK TMS TDO TDI AL23: P_CS P_RW P_ADS "
    "AM16: P_ADD0 P_ADD1 P_ADD2 P_ADD3 P_ADD4 P_ADD5 P_ADD6 P_ADD7 P_ADD8 P_ADD9 P_ADD10 "
    "P_ADD11 "
    "AM28: UPDATE_EN0 UPDATE_EN1 UPDATE_EN2 UPDATE_EN3 UPDATE_EN4 UPDATE_EN5 UPDATE_EN6 "
    "UPDATE_EN7 "
    "AN15: HOST_SP SCLK SDIN SDOUT S_CS "
    "AN20: P_DAT0 P_DAT1 P_DAT2 P_DAT3 P_DAT4 P_DAT5 P_DAT6 P_DAT7 P_DAT8 P_DAT9 P_DAT10 "
    "P_DAT11 P_DAT12 P_DAT13 P_DAT14 P_DAT15 "
    "AR33: POR_DFT AR35: RESET BH45: DIGITAL_CL_SEL AE35: REF_CLK_IN AF35: REF_CLK_OUT "
    "R35: EXT_CLK0+ T35: EXT_CLK0- AJ15: EXT_CLK1+ AH15: EXT_CLK1- R15: EXT_CLK2+ T15: "
    "EXT_CLK2- "
    "AJ35: EXT_CLK_DIGITAL+ AH35: EXT_CLK_DIGITAL- A44: MON0- MON0+ BJ5: MON1+ MON1- "
    "BD49: EXT_PG0+ BE49: EXT_PG0- F1: EXT_PG1+ E1: EXT_PG1- "
    "R33: LDO0 AJ17: LDO1 R17: LDO2 AJ33: LDO_DIGITAL T33: LF0 AH17: LF1 T17: LF2 "
    "AH33: LF_DIGITAL H45: DTHERMA0 J44: DTHERMK0 BE42: DTHERMA1 BD41: DTHERMK1 "
    "BB5: DTHERMA2 BA6: DTHERMK2 E8: DTHERMA3 F9: DTHERMK3 ";

struct bl_balls bl_balls_of(const char *type)
{
    static const struct {
        const char *type;
        const char *list;
    } chips[] = {{"cyv15g0403tb", cyv15g0403tb},
                 {"cyv15g0404dxb", cyv15g0404dxb},
                 {"as1160", as1160},
                 {"as1161", as1161},
                 {"gx3190", gx3190}};
    for (size_t i = 0; i < sizeof chips / sizeof *chips; i++) {
        if (strcmp(chips[i].type, type) == 0)
            return (struct bl_balls){.rest = chips[i].list};
    }
    return (struct bl_balls){.rest = ""};
}

bool bl_balls_next(struct bl_balls *balls)
{
    while (*balls->rest) {
        const char *word = balls->rest;
        const int length = (int)strcspn(word, " ");
        balls->rest += length + 1;
        if (word[length - 1] == ':') {
            const int letters = (int)strcspn(word, "123456789");
            snprintf(balls->row, sizeof balls->row, "%.*s", letters, word);
            balls->column = strtol(word + letters, NULL, 10);
            continue;
        }
        snprintf(balls->ball, sizeof balls->ball, "%s%ld", balls->row, balls->column++);
        snprintf(balls->name, sizeof balls->name, "%.*s", length, word);
        return true;
    }
    return false;
}

bool bl_balls_find(struct bl_balls *balls, const char *pin)
{
    const size_t length = strlen(pin);
    while (bl_balls_next(balls)) {
        if (strncasecmp(balls->name, pin, length) == 0 &&
            (!balls->name[length] || strcmp(balls->name + length, "+") == 0))
            return true;
    }
    return false;
}
