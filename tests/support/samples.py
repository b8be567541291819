"""Small synthetic files in each format, written here from the formats' descriptions."""

import numpy as np

FREQUENCIES = [100.0, 10.0, 1.0, 0.1]


def edi(
    head="LAT=64:02:00\nLONG=-21:24:00\nELEV=350", frequencies=FREQUENCIES, name="A1", **blocks
):
    """A 100 Ωm half-space, whose tipper is a hundredth of the frequency."""
    part = np.sqrt(250 * np.array(frequencies))
    usual = {"FREQ": frequencies}
    for component, sign in (("XX", 0), ("XY", 1), ("YX", -1), ("YY", 0)):
        usual |= {
            f"Z{component}R": sign * part,
            f"Z{component}I": sign * part,
            f"Z{component}.VAR": (0.01 * part) ** 2,
        }
    for block, factor in (("TXR", 0.01), ("TXI", 0), ("TYR", 0), ("TYI", 0)):
        usual[f"{block}.EXP"] = factor * np.array(frequencies)
    body = "".join(
        f">{block} //{len(values)}\n{' '.join(f'{value:.7E}' for value in values)}\n"
        for block, values in {**usual, **blocks}.items()
        if values is not None
    )
    return (
        f'>HEAD\nDATAID="{name}"\n{head}\nEMPTY=1.0E32\n>INFO\nSynthetic.\n>=MTSECT\n{body}>END\n'
    )


def usf_sweep(number, voltages, times=(1e-4, 2e-4, 4e-4, 8e-4), **keys):
    keys = {"CURRENT": 2, "FREQUENCY": 30, "RAMP_TIME": 1e-5, "COIL_SIZE": 50, "CHANNEL": 1, **keys}
    rows = "".join(f" {time:.5E}, {voltage:.5E}  1\n" for time, voltage in zip(times, voltages))
    listed = "".join(f"/{key}: {value}\n" for key, value in keys.items())
    return f"/SWEEP_NUMBER: {number}\n{listed}/END\n TIME, VOLTAGE ,QUALITY\n{rows}/END\n\n"


def usf(*sweeps, **keys):
    keys = {
        "ARRAY": "CENTRAL LOOP TEM", "LOOP_SIZE": "40,40", "SOUNDING_NAME": "U1",
        "LOCATION": "480000, 7100000, 210", "VOLTAGE_UNITS": "V/AM2", **keys,
    }  # fmt: skip
    listed = "".join(f"/{key}: {value}\n" for key, value in keys.items())
    return f"//USF: Universal Sounding Format\n//EPSG: 32627\n//END\n\n{listed}\n{''.join(sweeps)}"


DECAY = np.array([1e-5, 2e-6, 4e-7, 8e-8])

TEMFAST = """TEM-FAST 48 HPC/S2  Date:\tMon Jan 01 00:00:00 2024
Place:\tSynthetic
#Set\t F1
Time-Range\t 4\tStacks\t 5\t deff= 3 us \t I=1.0 A\t FILTR=50 Hz\t AMPLIFER=OFF
T-LOOP (m)\t 20.000\t R-LOOP (m)\t 10.000\tTURN=\t    4
Comments:\t
Location:x=\t +0.000\t y=\t +0.000\t z=\t +0.00
Channel\tTime\tE/I[V/A]\tErr[V/A]\tRes[Ohm-m]
 1\t  4.00\t0.000e+000\t0.000e+000\t 99999.99
 2\t 20.00\t4.000e-002\t4.000e-005\t 0
 3\t 40.00\t8.000e-003\t4.000e-005\t 0
 4\t 80.00\t1.600e-003\t4.000e-005\t 0
"""

ZONGE = """\\ TEMAVG 7.77: synthetic
$ TEM: Array=In Loop (Central Loop)
$ TEM: TXramp= 100.0 us
$ TEM: TXdx= 200.0 m
$ TEM: TXdy= 100.0 m
$ TEM: TXarea=40000 m^2
$ TEM: RXarea= 1000 m^2
skp Tx Station Freq Cmp Amps Win Time Magnitude %Mag
 2 1. 100. 8 Hz 5.0 1 .1000 2.0e+3 1.0
 2 1. 100. 8 Hz 5.0 2 .2000 4.0e+2 *
 0 1. 100. 8 Hz 5.0 3 .4000 8.0e+1 2.0
 2 1. 300. 8 Hz 5.0 1 .1000 3.0e+3 1.0
"""

IPI2WIN = "Synthetic\n\n 2 0 4 S\n 1 3 10 30 ! AB/2\nFirst\n4\n50 40 20 12\nSecond\n3\n9 8\n7\n"

JONES = "#Synthetic\n>LATITUDE = 64\n>LONGITUDE = -21\n>AZIMUTH = 10\nJ1\n" + "".join(
    f"{label} SI\n3\n1 {z} {z} 0.0001 1\n-0.25 {z / 2} {z / 2} 0.0001 1\n-999 -999 -999 -999 -999\n"
    for label, z in (("ZXY", 0.0198692), ("ZYX", -0.0198692))
)

ZMM = """ TRANSFER FUNCTIONS IN MEASUREMENT COORDINATES
station    :Z1
coordinate    64.000  339.000 declination    -12.00
number of channels   4   number of frequencies   1
 orientations and tilts of each channel
    1    20.00     0.00 Z1  Hx
    2   110.00     0.00 Z1  Hy
    3    20.00     0.00 Z1  Ex
    4   290.00     0.00 Z1  Ey

period :      2.00000    decimation level   1    freq. band from    1 to    2
number of data point 100 sampling freq. 8 Hz
 Transfer Functions
  0.0000E+00  0.0000E+00  1.0000E+01  1.0000E+01
  1.0000E+01  1.0000E+01  0.0000E+00  0.0000E+00
 Inverse Coherent Signal Power Matrix
  1.0000E+00  0.0000E+00
  0.0000E+00  0.0000E+00  4.0000E+00  0.0000E+00
 Residual Covariance
  1.0000E-02  0.0000E+00
  0.0000E+00  0.0000E+00  9.0000E-02  0.0000E+00
"""

EMTF = """<?xml version="1.0"?>
<EM_TF><Description>Synthetic & small</Description>
<Site><Id>X&amp;1</Id><Location><Latitude>64</Latitude><Longitude>-21</Longitude>
<Elevation units="meters">120</Elevation></Location>
<Orientation angle_to_geographic_north="15">orthogonal</Orientation></Site>
<SignConvention>exp(- i\\omega t)</SignConvention>
<Data count="1"><Period value="2" units="secs"><Z units="[mV/km]/[nT]">
<Value output="Ex" input="Hy">10 -10</Value><Value output="Ey" input="Hx">-10 10</Value></Z>
<Z.VAR><Value output="Ex" input="Hy">0.04</Value></Z.VAR></Period></Data></EM_TF>
"""

VES = """station,x,y,elevation,ab2,mn2,rho_a
Þórsmörk,480000.5,7100000,210,1.5,0.5,1234.5
Þórsmörk,480000.5,7100000,210,10,0.5,250.25
Þórsmörk,480000.5,7100000,210,100,5,12.125
Ölfus,481000,7100500,190,1.5,0.5,800
Ölfus,481000,7100500,190,10,0.5,90.5
Ölfus,481000,7100500,190,100,5,45
"""

TEM = """station,time_s,voltage,error,loop_side_m,ramp_s,frequency_hz,turn_on_s
T1,0.0001,1.5e-06,2e-08,300,0.0002,25,0.001
T1,0.001,2.5e-08,5e-10,300,0.0002,25,0.001
T1,0.002,6e-09,1e-10,300,0.0002,2.5,0.001
T1,0.02,4e-11,2e-12,300,0.0002,2.5,0.001
"""

MT = """station,longitude,latitude,period_s,rho_a,phase_deg,rho_a_error,phase_error_deg
M1,-21.4,64.05,0.01,100.5,50,8,3
M1,-21.4,64.05,1,20,60.5,4,2
M1,-21.4,64.05,100,45,30,60,1
"""

CG5_WITH_GPS = """/	CG-5 SURVEY
/	Instrument S/N:	40101
/	Date:		2024/ 3/25
/	LONG:		21.3000000 W
/	LAT:		64.0000000 N
/	GMT DIFF.:	0.0
/	Tide Correction:	YES
/-------LAT--------LONG-----ALT.------GRAV.---SD.--TIDE----TIME----DEC.TIME+DATE---DATE
/	Note:	BASE by the gate
64.0500000 -21.3000000 210.5 5012.345 0.020 -0.041 09:00:00 45376.37500 2024/03/25
#64.0500000 -21.3000000 210.5 5019.000 0.900 -0.041 09:01:00 45376.37569 2024/03/25
/	Note:	17
64.0600000 -21.3100000 260.0 5002.125 0.030 -0.035 09:30:00 45376.39583 2024/03/25
"""

ALL = {
    "a.edi": edi(),
    "a.usf": usf(usf_sweep(1, DECAY), usf_sweep(2, 1.02 * DECAY)),
    "a.tem": TEMFAST,
    "a.avg": ZONGE,
    "a.dat": IPI2WIN,
    "a.j": JONES,
    "a.zmm": ZMM,
    "a.xml": EMTF,
    "ves.csv": VES,
    "tem.csv": TEM,
    "wire.csv": "wire_length_m,offset_y_m,ramp_s,time_s,voltage\n"
    + "".join(f"400,250,0,{1e-3 * 2**n:g},{3e-7 * 5.0**-n:.3g}\n" for n in range(7)),
    "mt.csv": MT,
}

RES2DINV = """Made up
5
3
3
0
0
0 5 1 100
5 5 1 110
0 5 2 120
2
3
0,50
10,56
25,56
1
0
"""
RES2DINV_GENERAL = """Made up
5
11
0
Type of measurement (0=app. resistivity,1=resistance)
1
3
1
0
Error estimate for data present
Type of error estimate (0=same unit as data)
0
4 0 20 15 20 5 20 10 20 2.0 0.1
3 0 20 5 20 10 20 1.0 0.02
2 0 20 15 20 0.5 0.05
0
0
"""
BERT = """4# electrodes
# x z
0 10
2 10
4 10
6 10
3
# a b m n U/mV I/mA err/%
1 4 2 3 500 100 2
1 2 3 4 -100 100 5
1 0 2 3 300 100 3
"""
HEAD_ON = """line,centre,ab2,mn2,V_AC (mV),V_BC (mV),V_AB (mV),I (mA)
L1,0,300,25,4.5,-3.5,8,500
L1,25,,,3.5,-4.5,8,500
L2,0,300,25,4,4,8,400
"""
