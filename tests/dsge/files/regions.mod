/* Regions written by macros; values set partly by Matlab lines; filtered log moments. */
@#define regions = ["north", "south"] + ["east"]
@#define lags = 1:2
@#define weight(i) = 0.1*i + length(regions)/100
@#ifndef sticky
  @#define sticky = true
@#endif
@#define pairs = [(p, q) in regions*regions when p != q]
var total
@#for r in regions
    y_@{r} $y^{@{r}}$ (long_name='Output; 100% of @{r}')
@#endfor
;
varexo
@#for r in regions
    e_@{r}
@#endfor
;
parameters spill level size;
scale = 2; half = scale/4;   % Matlab variables
if half > 1
    spill = 0.5;
elseif half == 0.5
    spill = half/10;
else
    spill = 0;
end
size = 0.01;
set_param_value('size', size*scale)
MODEL;
@#for r in regions
[name='output of @{r}']
log(y_@{r}/level) = e_@{r}
  @#for i in lags
    @#if sticky && (r == "east" || i < 2)
      + @{weight(i)}*log(y_@{r}(-@{i})/level)
    @#elseif !(r in regions[2:3])
      - 0.05*log(y_@{r}(-@{i})/level)
    @#endif
  @#endfor
  @#for (to, from) in pairs when to == r
      + spill*log(y_@{from}(+1)/level)
  @#endfor
;
@#endfor
total = 0
@#for r in regions - ["east"]
    + y_@{r}
@#endfor
;
END;
steady_state_model;
level = 3*spill + 1;
@#for r in regions
y_@{r} = level;
@#endfor
total = 2*level;
end;
shocks; var e_north = 4; end;
steady;
shocks(overwrite);
var e_south; stderr size*level;
var e_east; stderr size;
end;
stoch_simul(order=1, irf=20, nograph, loglinear, hp_filter=677, relative_irf);
spill = 0.3;
